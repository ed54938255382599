// Draws a short trace's blocks and holes, one call at a time. steps.h describes the data.
const STRIP = { width: 1060, top: 2, height: 30 };
const inBytes = count => `${count.toLocaleString('en')} B`;
const length = ([start, end]) => end - start;
const total = holes => holes.reduce((sum, hole) => sum + length(hole), 0);
const holding = (holes, offset) => holes.find(([start, end]) => start <= offset && offset < end);

// Gives each call its number and its block's name: the trace's id, or a count of the blocks.
function nameCalls(entries) {
  const names = new Map();
  let number = 0, blocks = 0;
  return entries.map(([kind, slot, size, id]) => {
    const allocates = kind.endsWith('alloc') && kind !== 'realloc' || kind === 'memalign';
    if (allocates) names.set(slot, id ?? `${blocks++}`);
    if (kind !== 'exec') number++;
    return { kind, slot, size, allocates, number, name: names.get(slot) };
  });
}

function describeCall({ kind, size, allocates, name }) {
  if (allocates) return `block ${name} = ${kind}(${size})`;
  if (kind === 'realloc') return `realloc(block ${name}, ${size})`;
  if (kind === 'free') return `free(block ${name})`;
  return kind === 'exec' ? 'exec: a new program starts with an empty heap' : 'leaves the heap alone';
}

// What a policy did for a request, given the heap before and after. `hole` is its word for one.
function placement(call, before, after, old, hole) {
  const { block } = after, grown = after.size - before.size;
  if (!block && !call.size) return { says: 'returns a null pointer' };
  if (!block || old && block.size < call.size) return { says: 'fails the request' };
  if (old?.offset === block.offset) {
    return { says: `resizes it in place${grown ? `, and the heap grows by ${inBytes(grown)}` : ''}` };
  }
  if (grown) return { says: `${hole === 'hole' ? 'no hole fits, so ' : ''}the heap grows by ${inBytes(grown)}` };
  const chosen = holding(before.holes, block.offset);
  if (!chosen) return { says: 'uses space that it had cached' };
  // A tag or a whole slab can make a policy take more than the block itself.
  const needed = Math.max(block.size, old ? 0 : total(before.holes) - total(after.holes));
  const fitting = before.holes.filter(other => other === chosen || length(other) >= needed);
  const which = fitting.length > 1 ? `one of ${fitting.length} that fit` : 'the only one that fits';
  return { chosen, fitting, says: `takes the ${hole} of ${inBytes(length(chosen))} at ` +
    `${chosen[0].toLocaleString('en')}, ${which}` };
}

function release(after, old, word) {
  if (!old) return { says: 'has no such block' };
  const hole = holding(after.holes, old.offset);
  return { says: hole ? `leaves a ${word} of ${inBytes(length(hole))}` : 'caches the block for its size' };
}

// The heap after each call. Blocks are kept as the calls that they live between.
function history(calls, steps, word) {
  const live = new Map(), blocks = [];
  let before = { size: 0, holes: [] };
  const states = steps.map(([size, offset, usable, first, count, ...ends], at) => {
    const call = calls[at], after = { size, holes: [...before.holes] };
    after.holes.splice(first, count, ...ends.flatMap((end, i) => i % 2 ? [[ends[i - 1], end]] : []));
    const old = call.kind === 'free' || call.kind === 'realloc' ? live.get(call.slot) : undefined;
    const ended = call.kind === 'exec' ? [...live.values()] : old ? [old] : [];
    for (const block of ended) {
      block.until = at;
      live.delete(block.slot);
    }
    if (offset !== null) {
      after.block = { offset, size: usable, slot: call.slot, name: call.name, from: at, until: Infinity };
      live.set(call.slot, after.block);
      blocks.push(after.block);
    }
    if (call.kind === 'free') Object.assign(after, release(after, old, word));
    else if (call.allocates || call.kind === 'realloc') Object.assign(after, placement(call, before, after, old, word));
    return before = after;
  });
  // A student's steps end before a fault.
  for (let at = steps.length; at < calls.length; at++) {
    const says = at === steps.length ? 'has its fault in this call' : 'has stopped at its fault';
    states.push({ size: before.size, holes: before.holes, says });
  }
  return { states, blocks, word, faultAt: steps.length };
}

function shape(parent, tag, attributes, text = '') {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  parent.append(node);
}

function drawStrip(row, { states, blocks, word }, at, span) {
  const svg = row.querySelector('svg'), state = states[at], scale = STRIP.width / span;
  const across = ([start, end]) => ({ x: start * scale, width: Math.max(1, (end - start) * scale) });
  function run(range, style, tip, ...labels) {
    const { x, width } = across(range), label = labels.find(text => 7 * text.length + 4 < width);
    shape(svg, 'rect', { x, width, y: STRIP.top, height: STRIP.height, class: style,
      'data-tip': `${tip}, from ${range[0].toLocaleString('en')}` });
    if (label) shape(svg, 'text', { x: x + width / 2, y: STRIP.top + 19, class: style }, label);
  }
  svg.replaceChildren();
  if (state.size) run([0, state.size], 'cached', 'cached space or headers, in a heap that runs');
  for (const hole of state.holes) {
    const size = inBytes(length(hole));
    run(hole, 'hole', `a ${word} of ${size}`, `${word}: ${size}`, size);
  }
  for (const block of blocks.filter(({ from, until }) => from <= at && at < until)) {
    const size = inBytes(block.size);
    run([block.offset, block.offset + block.size], block === state.block ? 'block new' : 'block',
      `block ${block.name}: ${size}`, `${block.name}: ${size}`, block.name);
  }
  for (const hole of state.fitting ?? []) {
    shape(svg, 'rect', { ...across(hole), y: STRIP.top + STRIP.height + 3, height: 6,
      class: hole === state.chosen ? 'chosen' : 'fitting' });
  }
  row.querySelector('.says').textContent = state.says ?? '';
  row.querySelector('.size').textContent = `heap ${inBytes(state.size)}`;
}

function startStepper(stepper) {
  const calls = nameCalls(JSON.parse(stepper.dataset.calls)), slider = stepper.querySelector('input');
  const rows = [...stepper.querySelectorAll('[data-steps]')];
  const histories = rows.map(row => history(calls, JSON.parse(row.dataset.steps), 'student' in row.dataset ? 'gap' : 'hole'));
  const choices = [...calls.keys()].filter(at => histories.some(({ states }) => states[at].fitting?.length > 1));
  const targets = {
    back: at => calls[at - 1] && at - 1,
    next: at => calls[at + 1] && at + 1,
    choice: at => choices.find(choice => choice > at),
  };
  const buttons = [...stepper.querySelectorAll('button')];

  // Strips that share a scale zoom in together while their heaps are far from their final size.
  function span(row, at) {
    const sizes = rows.map((other, i) => other.dataset.scale === row.dataset.scale ? histories[i].states[at].size : 0);
    let bytes = Number(row.dataset.scale);
    while (bytes / 2 >= Math.max(16, ...sizes)) bytes /= 2;
    return bytes;
  }

  function show(at) {
    slider.value = at;
    stepper.querySelector('output').textContent =
      `Call ${calls[at].number} of ${calls.at(-1).number}: ${describeCall(calls[at])}`;
    rows.forEach((row, i) => drawStrip(row, histories[i], at, span(row, at)));
    for (const button of buttons) button.disabled = targets[button.name](at) === undefined;
  }
  slider.max = calls.length - 1;
  slider.addEventListener('input', () => show(slider.valueAsNumber));
  for (const button of buttons) {
    button.addEventListener('click', () => show(targets[button.name](slider.valueAsNumber)));
  }
  stepper.hidden = false;
  const fault = Math.min(...histories.map(({ faultAt }) => faultAt));
  show(fault < calls.length ? fault : choices[0] ?? Math.max(0, calls.findLastIndex(call => call.allocates)));
}

document.querySelectorAll('.stepper').forEach(startStepper);
