// Every text from the report enters the document through these, so none of it can become markup.

const byId = id => document.getElementById(id);

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

const badgeOf = ({word, tone}) => word && element('span', {className: `badge ${tone}`}, word);
const paragraphOf = text => text && element('p', {className: 'text'}, text);
const termsOf = facts => facts.flatMap(({name, value}) => [element('dt', {}, name), element('dd', {}, value)]);
const addressOf = id => '#' + encodeURIComponent(id);

// A <details> that gets its contents when it first opens.
function folder(heading, isOpen, fill) {
  const node = element('details', {}, element('summary', {}, ...heading));
  node.reveal = () => {
    node.open = true;
    fill?.(node);
    fill = null;
  };
  node.addEventListener('toggle', () => node.open && node.reveal());
  if (isOpen) node.reveal();
  return node;
}
