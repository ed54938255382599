// Appended to a page under test: leaves what the browser shows in the body's data-seen attribute.
const all = (selector) => [...document.querySelectorAll(selector)];
const words = (nodes) => nodes.map((node) => node.textContent);
const box = (node) => node.getBoundingClientRect();
const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const within = (a, b) =>
  a.left >= b.left && a.right <= b.right && a.top >= b.top && a.bottom <= b.bottom;

const texts = all("svg text");
document.body.dataset.seen = btoa(JSON.stringify({
  title: document.title,
  scripts: all("script").length,
  references: all("[src], [href]").length,
  command: words(all("#command"))[0],
  problem: words(all(".problem"))[0],
  labels: words(all(".point text")),
  curves: words(all(".curve text")),
  curveWidths: all(".curve path").map((path) => box(path).width),
  hovers: words(all(".point title")),
  texts: words(texts),
  overlaps: words(texts.filter((a) => texts.some((b) => a !== b && meet(box(a), box(b))))),
  clipped: words(texts.filter((text) => !within(box(text), box(text.ownerSVGElement)))),
}));
