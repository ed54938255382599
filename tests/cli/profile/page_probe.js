// Appended to a page under test: uses it, and leaves what it saw in the body's data-seen attribute.
const section = [...document.querySelectorAll("section")].at(-1);
const one = (selector) => section.querySelector(selector);
const boxes = (selector = "") => [...section.querySelectorAll(".flame button" + selector)];
const named = (part) => boxes().find((box) => box.textContent.includes(part));
const share = (box) => box.getBoundingClientRect().width / one(".flame").clientWidth;
const search = (text) => {
  one("[type=search]").value = text;
  one("[type=search]").dispatchEvent(new Event("input"));
  return { labels: boxes(".match").map((box) => box.textContent), said: one("output").textContent };
};

const seen = { graphs: document.querySelectorAll(".flame").length };
seen.before = { leak: share(named("new_entry")), copy: share(named("copy_name")) };
seen.found = search("NEW_ENTRY");
seen.nested = search("shop::");
seen.odd = search("(.*");
seen.module = search("<img src=x");
search("");
named("copy_name").click();
seen.zoomed = { copy: share(named("copy_name")), hasLeak: Boolean(named("new_entry")) };
seen.details = one(".details").textContent;
one(".reset").click();
seen.reset = share(named("copy_name"));
one("[type=checkbox]").click();
seen.inverted = boxes()[1].textContent;
seen.title = document.title;
seen.elements = document.querySelectorAll("img, [src], [href]").length;
seen.source = document.getElementById("source").textContent;
seen.overflows = document.documentElement.scrollWidth > document.documentElement.clientWidth;
document.body.dataset.seen = btoa(JSON.stringify(seen));
