// Appended to a page under test: steps through its trace, and leaves what it saw in data-seen.
addEventListener('load', () => {
  const all = selector => [...document.querySelectorAll(selector)];
  const look = () => ({
    call: all('output')[0].textContent,
    says: all('.says').map(node => node.textContent),
    runs: [...all('[data-steps]')[0].querySelectorAll('rect.hole, rect.block')].map(node => node.dataset.tip),
  });
  const seen = [look()], slider = all('input')[0];
  all('[name=next]')[0].click();
  seen.push(look());
  slider.value = 4;
  slider.dispatchEvent(new Event('input'));
  document.body.dataset.seen = btoa(JSON.stringify([...seen, look()]));
});
