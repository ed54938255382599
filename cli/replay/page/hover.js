// Shows the values under the pointer. The page is complete without it.
const tip = document.getElementById('tip');

function bytes(count) {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
  let unit = 0;
  for (; count >= 1024 && unit < units.length - 1; unit++) count /= 1024;
  return `${unit ? count.toPrecision(4) : count} ${units[unit]}`;
}

function step(fraction, steps) {
  return Math.max(0, Math.min(steps - 1, Math.floor(fraction * steps)));
}

function moment({ dataset }, column, columns) {
  const time = Math.floor((dataset.calls ?? dataset.allocated) * (column + 1) / columns);
  return dataset.calls ? `call ${time.toLocaleString('en')}` : `${bytes(time)} allocated`;
}

// The image is a BMP whose pixels are percentages; 101 is outside the heap.
function describeHeap(target, across, up) {
  const file = atob(target.getAttribute('href').split(',')[1]);
  const field = at => file.charCodeAt(at) + 256 * file.charCodeAt(at + 1);
  const pixels = field(10), width = field(18), height = field(22);
  const column = step(across, width), row = step(up, height), size = target.dataset.rowBytes;
  const cell = file.charCodeAt(pixels + row * ((width + 3) & ~3) + column);
  return `after ${moment(target, column, width)}, ` +
    `${bytes(row * size)} to ${bytes((row + 1) * size)}: ` +
    (cell > 100 ? 'outside the heap' : `${cell}% live`);
}

function describeGrowth(target, across) {
  const columns = JSON.parse(target.dataset.columns), column = step(across, columns.length);
  const [live, heap] = columns[column];
  return `up to ${moment(target, column, columns.length)}: ` +
    `live ${bytes(live)}, heap ${bytes(heap)}`;
}

function describe({ target, clientX, clientY }) {
  const box = target.getBoundingClientRect();
  const across = (clientX - box.left) / box.width, up = (box.bottom - clientY) / box.height;
  if (target.dataset.rowBytes) return describeHeap(target, across, up);
  if (target.dataset.columns) return describeGrowth(target, across);
  return target.dataset.tip;
}

document.documentElement.addEventListener('pointermove', event => {
  tip.textContent = describe(event) || '';
  tip.hidden = !tip.textContent;
  const room = document.documentElement.clientWidth - tip.offsetWidth;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, room))}px`;
  tip.style.top = `${event.clientY - tip.offsetHeight - 8}px`;
});
addEventListener('scroll', () => { tip.hidden = true; });
