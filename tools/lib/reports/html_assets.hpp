// The parts of the HTML report that are the same in every run.
#pragma once

namespace swivel::reports {

inline constexpr const char* kStyle = R"(
:root { color-scheme: light dark; --page: #fff; --panel: #f4f5f7; --line: #d9dce1; --text: #1b1f24; --faint: #5c6470;
        --passed: #17753a; --failed: #c4202f; --skipped: #856200; }
@media (prefers-color-scheme: dark) {
  :root { --page: #14171c; --panel: #1e232a; --line: #343b45; --text: #e4e7eb; --faint: #9aa3ae;
          --passed: #5ac37d; --failed: #ff7b84; --skipped: #dfb84e; }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { max-width: 76rem; margin: 0 auto; padding: 1.5rem 1rem 4rem; background: var(--page); color: var(--text);
       font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
code, pre { font: 13px/1.45 ui-monospace, monospace; }
h1 { margin: 0; font-size: 1.6rem; }
h1 .badge { margin-left: .5rem; font-size: 1rem; vertical-align: middle; }
h3 { margin: .8rem 0 .2rem; font-size: .9rem; }
dl { display: grid; grid-template-columns: fit-content(50%) 1fr; gap: .1rem 1.2rem; margin: 0 0 1rem; }
dt, figcaption, .rule, .why, .again, .none, .legend { color: var(--faint); }
dd { margin: 0; }
.passed { color: var(--passed); }
.failed { color: var(--failed); }
.skipped { color: var(--skipped); }
.badge { flex: none; min-width: 4.6rem; padding: 0 .5rem; border: 1px solid; border-radius: 1rem; font-size: .8rem;
         font-weight: 600; text-align: center; }
header .count { margin-right: 1.2rem; }
.count { display: inline-block; white-space: nowrap; font-variant-numeric: tabular-nums; }
.count.failed { font-weight: 700; }
.counts { flex: none; }
.counts .count { min-width: 6.4rem; text-align: right; }
nav { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; gap: .4rem 1rem; align-items: center;
      padding: .6rem 0; border-bottom: 1px solid var(--line); background: var(--page); }
nav input[type=search] { flex: 1 1 14rem; padding: .35rem .6rem; font: inherit; }
.legend { margin: .6rem 0; font-size: .85rem; }
.legend i { display: inline-block; width: .8em; height: .8em; margin: 0 .3em; }
summary { display: flex; gap: .7rem; align-items: baseline; cursor: pointer; }
summary::before { content: "\25B8"; flex: none; width: .7rem; color: var(--faint); }
[open] > summary::before { content: "\25BE"; }
summary:hover { background: var(--panel); }
.group { border-bottom: 1px solid var(--line); }
.group > summary { padding: .45rem .3rem; }
.group > summary b { flex: none; width: 10rem; }
.rule { flex: 1; font-size: .85rem; }
.case { margin-left: 1.4rem; scroll-margin-top: 4rem; }
.case > summary { padding: .15rem .3rem; }
.case[open] { margin-block: .3rem; padding: .2rem .8rem .1rem; border-radius: .4rem; background: var(--panel); }
.case[open] .why { display: none; }
.why { flex: 1; overflow: hidden; font-size: .85rem; text-overflow: ellipsis; white-space: nowrap; }
.message, pre { margin: .5rem 0; white-space: pre-wrap; }
.again { margin: .5rem 0; font-size: .85rem; }
.pictures { display: grid; grid-template-columns: repeat(3, minmax(0, 1fr)); gap: .8rem; }
figure { margin: 0; font-size: .85rem; }
img { display: block; width: 100%; max-height: 19rem; object-fit: contain; object-position: left top;
      image-rendering: pixelated; cursor: zoom-in; }
.large { grid-template-columns: minmax(0, 1fr); }
.large img { max-height: 85vh; cursor: zoom-out; }
@media (max-width: 50rem) {
  summary { flex-wrap: wrap; gap: 0 .7rem; }
  .rule { order: 1; flex-basis: 100%; }
  .case { margin-left: 0; }
}
)";

inline constexpr const char* kControls = R"(<nav>
<input type="search" id="search" placeholder="Find cases by name" aria-label="Find cases by name">
<label><input type="checkbox" id="failed" checked> failed</label>
<label><input type="checkbox" id="passed" checked> passed</label>
<label><input type="checkbox" id="skipped" checked> skipped</label>
</nav>
<p class="legend">Pictures are as they lie in memory; click one to enlarge it. In a difference,
<i style="background: #ff3040"></i>is wrong and <i style="background: #28527a"></i>differs within what the specification
allows.</p>
)";

inline constexpr const char* kScript = R"(
const byId = id => document.getElementById(id);
for (const image of document.querySelectorAll('img:not([src])')) image.src = byId(image.dataset.same).src;
document.addEventListener('click', event => {
  if (!event.target.matches('img')) return;
  event.target.closest('.pictures').classList.toggle('large');
  event.target.scrollIntoView({block: 'center'});
});
document.querySelector('nav').addEventListener('input', () => {
  const words = byId('search').value.toLowerCase().split(/[\s*]+/).filter(Boolean);
  for (const one of document.querySelectorAll('.case')) {
    one.hidden = !byId(one.dataset.status).checked || !words.every(word => one.id.includes(word));
  }
  for (const group of document.querySelectorAll('.group')) {
    group.hidden = !group.querySelector('.case:not([hidden])');
    group.open = words.length > 0 || !!group.querySelector('[data-status=failed]');
  }
  byId('nothing').hidden = !!document.querySelector('.group:not([hidden])');
});
const linked = byId(location.hash.slice(1));
if (linked) {
  linked.open = linked.parentElement.open = true;
  linked.scrollIntoView();
}
)";

}  // namespace swivel::reports
