// The header, the chosen item, and the keys that work everywhere.

const MOST_OUTPUTS_OPEN = 2;

function showHeader(page) {
  document.title = `${page.command}: ${page.badge.word}`;
  document.querySelector('h1').append(page.title, badgeOf(page.badge), element('small', {}, page.command));
  byId('summary').textContent = page.summary;
  byId('leads').append(...page.leads.map(({title, text, itemId}) =>
    element('li', {}, element('a', {href: addressOf(itemId)}, title), text)));
  byId('facts').append(...termsOf(page.facts));
  document.querySelector('header').hidden = false;
}

async function addViewer(parent, output, traceCommand) {
  try {
    parent.viewer = await Viewer.load(output, traceCommand);
    parent.firstChild.after(parent.viewer.node);
  } catch (error) {
    parent.append(paragraphOf(`This browser cannot show the pictures: ${error.message}`));
  }
}

function outputOf(output, item, isOpen) {
  const heading = [element('h3', {}, output.name), badgeOf(output.badge), element('small', {}, output.description)];
  return folder(heading, isOpen, parent => {
    parent.append(paragraphOf(output.text));
    if (output.figure === 'omitted') parent.append(element('p', {className: 'faint'}, 'The pictures are left out, to keep this file small.'));
    else if (output.figure) addViewer(parent, output, item.traceCommand);
    else if (!output.text) parent.append(element('p', {className: 'faint'}, 'No pictures were kept.'));
  });
}

function listingOf({title, text, pixel, isOpen}, outputs) {
  const show = () => {
    const viewer = outputs.find(node => node.open && node.viewer)?.viewer;
    viewer?.showPixel(viewer.local(pixel));
    viewer?.canvases[2].focus();
  };
  return folder([element('h3', {}, title)], isOpen, parent => parent.append(
    pixel && outputs.length ? element('p', {}, element('button', {name: 'show', onclick: show}, 'Show this pixel')) : '',
    element('pre', {tabIndex: 0}, text)));
}

function showItem(item) {
  const telling = item.outputs.filter(output => output.figure || output.text);
  const opened = (telling.some(hasFailed) ? telling.filter(hasFailed) : telling).slice(0, MOST_OUTPUTS_OPEN);
  const outputs = item.outputs.map(output => outputOf(output, item, opened.includes(output)));
  const hasPictures = item.outputs.some(output => output.figure?.actual);
  const trace = item.traceCommand && !hasPictures ? [{name: 'To trace a pixel', value: item.traceCommand}] : [];
  document.querySelector('main').replaceChildren(
    element('div', {},
      element('h2', {}, item.title, badgeOf(item.badge)),
      element('p', {className: 'faint'}, [item.group, item.section].filter(Boolean).join(' > ')),
      paragraphOf(item.text),
      element('dl', {}, ...termsOf([...item.facts, ...trace]))),
    ...outputs, ...item.listings.map(listing => listingOf(listing, hasPictures ? outputs : [])));
}

function bindKeys(list) {
  const go = item => item && location.replace(addressOf(item.id));
  const actions = {j: () => go(list.neighbour(1)), k: () => go(list.neighbour(-1)), n: () => go(list.nextFailure()),
    '/': () => byId('search').focus()};
  document.addEventListener('keydown', event => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches('select, input:not([type=checkbox])')) return;
    const inList = byId('list').contains(event.target) && {ArrowDown: 'j', ArrowUp: 'k'}[event.key];
    const action = actions[inList || event.key];
    if (!action) return;
    event.preventDefault();
    action();
  });
  byId('search').onkeydown = event => {
    if (event.key !== 'Enter') return;
    go(list.shown[0]);
    event.target.blur();
  };
}

function start() {
  const page = JSON.parse(byId('page').textContent);
  byId('plain').remove();
  showHeader(page);
  if (page.items.length === 0) return;
  byId('columns').hidden = false;
  const list = new List(page.items);
  const follow = () => {
    const item = page.items.find(({id}) => addressOf(id) === location.hash) ?? page.items[page.opened];
    list.mark(item);
    showItem(item);
  };
  addEventListener('hashchange', follow);
  bindKeys(list);
  follow();
}

start();
