// Draws a flame graph in each section of a profile's page, from the JSON in #data.
// Names come from the profiled program, so they only ever go into textContent.
(() => {
  "use strict";
  const ROW_PIXELS = 20;
  const LEAST_SHARE = 1 / 2000; // of the width; anything narrower would be under a pixel
  const data = JSON.parse(document.getElementById("data").textContent);

  function bytesText(bytes) {
    const units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
    let unit = 0;
    for (; bytes >= 1023.5 && unit < units.length - 1; unit++) bytes /= 1024;
    const decimals = unit === 0 || bytes >= 99.95 ? 0 : bytes >= 9.995 ? 1 : 2;
    return `${bytes.toFixed(decimals)} ${units[unit]}`;
  }

  const shareText = (part, whole) => `${((100 * part) / whole).toFixed(1)}%`;
  const newNode = (parent, frame) => ({ parent, frame, bytes: 0, children: new Map(), lines: new Map() });

  // Calls from different lines of one function share a box, which lists the lines.
  function treeOf(stacks, innermostFirst) {
    const root = newNode(null, null);
    for (const stack of stacks) {
      let node = root;
      root.bytes += stack.bytes;
      for (const index of innermostFirst ? stack.frames : [...stack.frames].reverse()) {
        const frame = data.frames[index];
        const key = `${frame.module} ${frame.function ?? frame.place}`;
        if (!node.children.has(key)) node.children.set(key, newNode(node, frame));
        node = node.children.get(key);
        node.bytes += stack.bytes;
        node.lines.set(frame, (node.lines.get(frame) ?? 0) + stack.bytes);
      }
    }
    return root;
  }

  function labelOf(node) {
    if (!node.frame) return "all";
    return node.frame.function === null ? node.frame.place : node.frame.name;
  }

  // Between red and yellow, and the same for a name wherever it appears.
  function hueOf(name) {
    return 10 + ([...name].reduce((hash, letter) => (hash * 31 + letter.codePointAt(0)) % 9973, 0) % 40);
  }

  function detailsOf(node, total) {
    const lines = [...node.lines].sort((a, b) => b[1] - a[1]).map(([frame, bytes]) => {
      const place = frame.file === null ? frame.place : `${frame.file}:${frame.line}`;
      return `${bytesText(bytes).padStart(10)}  ${place}${frame.inlined ? " (inlined)" : ""}`;
    });
    const name = node.frame?.function ?? labelOf(node);
    return [`${bytesText(node.bytes)}, ${shareText(node.bytes, total)}: ${name}`, ...lines].join("\n");
  }

  function attach(section, view) {
    const [graph, details, search, inverted, reset, found] = [
      ".flame", ".details", "[type=search]", "[type=checkbox]", ".reset", "output",
    ].map((selector) => section.querySelector(selector));
    if (!graph) return;
    const stacks = view.stacks.filter((stack) => stack.bytes > 0);
    let root, focus, matches = new Set();

    function addBox(node, depth, left, width) {
      const box = graph.appendChild(document.createElement("button"));
      box.textContent = labelOf(node);
      box.style.cssText = `left:${100 * left}%;width:${100 * width}%;top:${depth * ROW_PIXELS}px;` +
        `--hue:${hueOf(box.textContent)}`;
      box.classList.toggle("runtime", !node.frame || node.frame.runtime);
      box.classList.toggle("match", [...node.lines.keys()].some((frame) => matches.has(frame)));
      box.onmouseenter = box.onfocus = () => (details.textContent = detailsOf(node, root.bytes));
      box.onclick = () => zoom(node).focus();
      return box;
    }

    // Returns the number of rows down to the deepest box.
    function addCallees(node, depth, left) {
      let rows = depth;
      for (const child of [...node.children.values()].sort((a, b) => b.bytes - a.bytes)) {
        const width = child.bytes / focus.bytes;
        if (width < LEAST_SHARE) break;
        addBox(child, depth, left, width);
        rows = Math.max(rows, addCallees(child, depth + 1, left));
        left += width;
      }
      return rows;
    }

    // Returns the box of the node, which now fills the width under its ancestors.
    function zoom(node) {
      focus = node;
      const outer = [];
      for (let each = node.parent; each; each = each.parent) outer.unshift(each);
      graph.replaceChildren();
      outer.forEach((each, depth) => addBox(each, depth, 0, 1).classList.add("outer"));
      const box = addBox(node, outer.length, 0, 1);
      graph.style.height = `${addCallees(node, outer.length + 1, 0) * ROW_PIXELS}px`;
      details.textContent = detailsOf(node, root.bytes);
      reset.disabled = node === root;
      return box;
    }

    search.oninput = () => {
      const wanted = search.value.trim().toLowerCase();
      const holds = (frame) => [frame.function, frame.file, frame.place, frame.module]
        .some((text) => text?.toLowerCase().includes(wanted));
      matches = new Set(wanted ? data.frames.filter(holds) : []);
      // A stack counts once, however many of its frames match.
      const bytes = stacks
        .filter((stack) => stack.frames.some((index) => matches.has(data.frames[index])))
        .reduce((sum, stack) => sum + stack.bytes, 0);
      found.textContent = wanted && `Matches: ${bytesText(bytes)}, ${shareText(bytes, root.bytes)}`;
      zoom(focus);
    };
    reset.onclick = () => zoom(root);
    inverted.onchange = () => zoom((root = treeOf(stacks, inverted.checked)));
    inverted.onchange();
  }

  const views = [data, ...data.processes]
    .flatMap((each) => [each.peak, each.exit, each.growth, each.allocated])
    .filter((view) => view);
  document.querySelectorAll("section").forEach((section, i) => attach(section, views[i]));
})();
