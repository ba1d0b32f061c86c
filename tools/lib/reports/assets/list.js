// The list of items by group, with its search box and filters. A closed group has no rows, so a long run opens quickly.

const MOST_ROWS_OPEN = 40;

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(keyOf(item))) groups.set(keyOf(item), []);
    groups.get(keyOf(item)).push(item);
  }
  return groups;
}

const breakable = name => name.split(/(?=\.)/).flatMap(part => [part, element('wbr')]);
const hasFailed = item => item.badge.tone === 'bad';

class List {
  constructor(items) {
    this.items = [...groupBy(items, item => item.group).values()].flat();
    this.filters = new Map();
    for (const [word, members] of groupBy(items, item => item.badge.word)) {
      this.filters.set(word, element('input', {type: 'checkbox', name: word, checked: true}));
      byId('filters').append(element('label', {className: members[0].badge.tone}, this.filters.get(word), ` ${members.length} ${word}`));
    }
    byId('search').oninput = byId('filters').oninput = () => this.fill();
    this.fill();
  }

  fill() {
    const words = byId('search').value.toLowerCase().split(/[\s*]+/).filter(Boolean);
    this.shown = this.items.filter(item => {
      const text = `${item.group} ${item.section} ${item.title}`.toLowerCase();
      return this.filters.get(item.badge.word).checked && words.every(word => text.includes(word));
    });
    this.rows = new Map();
    this.folders = new Map();
    const list = byId('list');
    list.replaceChildren(this.shown.length ? '' : element('p', {className: 'faint'}, 'Nothing matches.'));
    for (const [name, members] of groupBy(this.shown, item => item.group)) {
      if (name) list.append(this.folderOf(name, members));
      else this.addRows(list, members);
    }
    this.mark(this.current);
  }

  folderOf(name, members) {
    const counts = [...groupBy(members, item => item.badge.word)].map(([word, some]) =>
      element('span', {className: some[0].badge.tone}, `${some.length} ${word}`));
    const node = folder([name, ...counts], this.shown.length <= MOST_ROWS_OPEN, parent => this.addRows(parent, members));
    this.folders.set(name, node);
    return node;
  }

  addRows(parent, members) {
    let section = '';
    for (const item of members) {
      if (item.section && item.section !== section) parent.append(element('h4', {}, item.section));
      section = item.section;
      // Only the current row, or else a group's first, stops the Tab key.
      const row = element('a', {href: addressOf(item.id), className: section && 'labelled', tabIndex: item === members[0] ? 0 : -1},
        element('span', {}, ...breakable(item.title)), element('span', {className: item.badge.tone}, item.badge.word));
      this.rows.set(item, row);
      parent.append(row);
    }
  }

  mark(item) {
    const before = this.rows.get(this.current);
    before?.removeAttribute('aria-current');
    if (before) before.tabIndex = -1;
    this.current = item;
    if (this.shown.includes(item)) this.folders.get(item.group)?.reveal();
    const row = this.rows.get(item);
    if (!row) return;
    row.setAttribute('aria-current', 'true');
    row.tabIndex = 0;
    const list = byId('list');
    if (list.contains(document.activeElement)) row.focus({preventScroll: true});
    const [inner, outer] = [row, list].map(node => node.getBoundingClientRect());
    const bottom = Math.min(outer.bottom, innerHeight);
    if (inner.top < outer.top || inner.bottom > bottom) list.scrollTop += inner.top - (outer.top + bottom) / 2;
  }

  neighbour(step) { return this.shown[this.shown.indexOf(this.current) + step]; }

  nextFailure() {
    return this.shown.slice(this.shown.indexOf(this.current) + 1).find(hasFailed) ?? this.shown.find(hasFailed);
  }
}
