// Reference, actual and difference side by side, with one zoom, position and chosen pixel.

const MOST_ZOOM = 64;
// In screen pixels.
const LEAST_MARK_SIZE = 2;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function canvasOf(image) {
  const canvas = element('canvas', {width: image.width, height: image.height});
  canvas.getContext('2d').putImageData(image, 0, 0);
  return canvas;
}

class Viewer {
  static async load(output, traceCommand) {
    const {reference, actual, marks} = output.figure;
    return new Viewer(output, traceCommand, ...await Promise.all([reference, actual, marks].map(Picture.load)));
  }

  constructor(output, traceCommand, reference, actual, marks) {
    Object.assign(this, {output, traceCommand, marks, pictures: [reference, actual]});
    this.width = Math.max(reference.width, actual.width);
    this.height = Math.max(reference.height, actual.height);
    this.node = byId('viewer').content.firstElementChild.cloneNode(true);
    this.canvases = [...this.node.querySelectorAll('canvas')];
    this.controls = Object.fromEntries([...this.node.querySelectorAll('[name]')].map(node => [node.name, node]));
    this.names = [...new Set(this.pictures.flatMap(picture => picture.channels.map(channel => channel.name)))];
    this.controls.channel.append(new Option('all', ''), ...this.names.map(name => new Option(name)));
    this.center = {x: this.width / 2, y: this.height / 2};
    // Null to fit the picture.
    this.zoom = null;
    this.chooseChannel();
    this.choose(this.worstPixel() ?? {x: 0, y: 0});
    this.bindControls();
    for (const canvas of this.canvases) {
      canvas.style.aspectRatio = clamp(this.width / this.height, 0.9, 2);
      this.bindPointer(canvas);
      canvas.onkeydown = event => this.press(event);
    }
    new ResizeObserver(() => this.draw()).observe(this.canvases[0]);
  }

  get channel() { return this.controls.channel.value; }
  get fitScale() { return Math.min(this.canvases[0].clientWidth / this.width, this.canvases[0].clientHeight / this.height); }
  get scale() { return this.zoom ?? this.fitScale; }

  bindControls() {
    const {controls, output: {origin}} = this;
    controls.in.onclick = () => this.zoomBy(2);
    controls.out.onclick = () => this.zoomBy(1 / 2);
    controls.fit.onclick = () => this.zoomBy(0);
    controls.worst.onclick = () => this.showPixel(this.worstPixel());
    controls.channel.onchange = () => this.chooseChannel();
    controls.low.oninput = controls.high.oninput = () => this.paint();
    controls.stretch.onclick = () => this.setRange(this.extremes());
    controls.reset.onclick = () => this.setRange(this.usualRange());
    controls.large.onchange = () => this.node.querySelector('.panes').classList.toggle('large');
    controls.x.onchange = controls.y.onchange = () =>
      this.choose({x: Math.round(controls.x.value) - origin.x, y: Math.round(controls.y.value) - origin.y});
    controls.copy.onclick = () => {
      const code = this.node.querySelector('.trace code');
      getSelection().selectAllChildren(code);
      navigator.clipboard?.writeText(code.textContent).catch(() => {});
    };
  }

  bindPointer(canvas) {
    let drag = null;
    canvas.onpointerdown = event => {
      drag = {x: event.offsetX, y: event.offsetY, center: this.center, hasMoved: false};
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = event => {
      if (!drag) return this.describe(this.pixelAt(this.placeOf(event)));
      const [right, down] = [event.offsetX - drag.x, event.offsetY - drag.y];
      drag.hasMoved ||= Math.hypot(right, down) > 3;
      if (drag.hasMoved && this.zoom) this.centerOn(drag.center.x - right / this.zoom, drag.center.y - down / this.zoom);
    };
    canvas.onpointerup = event => {
      if (drag && !drag.hasMoved) this.choose(this.placeOf(event));
      drag = null;
    };
    canvas.onpointerleave = () => this.describe(this.pixel);
    canvas.addEventListener('wheel', event => {
      // The wheel scrolls the page until a picture has the focus.
      if (!this.canvases.includes(document.activeElement) && !event.ctrlKey) return;
      event.preventDefault();
      this.zoomBy(2 ** clamp(-event.deltaY / 200, -1, 1), this.placeOf(event));
    }, {passive: false});
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const step = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}[event.key];
    const factor = {'+': 2, '=': 2, '-': 1 / 2, '0': 0}[event.key];
    const reach = event.shiftKey ? 10 : 1;
    if (step) this.choose({x: this.pixel.x + reach * step[0], y: this.pixel.y + reach * step[1]});
    else if (factor !== undefined) this.zoomBy(factor);
    else return;
    event.preventDefault();
  }

  placeOf({target, offsetX, offsetY}) {
    return {x: this.center.x + (offsetX - target.clientWidth / 2) / this.scale,
      y: this.center.y + (offsetY - target.clientHeight / 2) / this.scale};
  }

  pixelAt({x, y}) { return {x: clamp(Math.floor(x), 0, this.width - 1), y: clamp(Math.floor(y), 0, this.height - 1)}; }

  // From a place in the whole image.
  local({x, y}) { return {x: x - this.output.origin.x, y: y - this.output.origin.y}; }

  worstPixel() {
    if (this.output.worst && !this.channel) return this.local(this.output.worst);
    const at = this.difference?.worst ?? -1;
    return at < 0 ? null : {x: at % this.width, y: Math.floor(at / this.width)};
  }

  // `place` stays where it is on the screen. Without one, the chosen pixel moves to the middle.
  zoomBy(factor, place) {
    const before = this.scale;
    const wanted = Math.min(place ? before * factor : 2 ** Math.round(Math.log2(before * factor)), MOST_ZOOM);
    this.zoom = wanted > this.fitScale ? wanted : null;
    const follow = axis => place ? place[axis] + (this.center[axis] - place[axis]) * before / wanted : this.pixel[axis] + 0.5;
    if (this.zoom) this.centerOn(follow('x'), follow('y'));
    else this.centerOn(this.width / 2, this.height / 2);
  }

  centerOn(x, y) {
    this.center = {x: clamp(x, 0, this.width), y: clamp(y, 0, this.height)};
    this.draw();
  }

  showPixel(pixel) {
    this.choose(pixel);
    this.zoomBy(Math.max(16 / this.scale, 1));
  }

  choose(place) {
    const {x, y} = this.pixel = this.pixelAt(place);
    this.describe(this.pixel);
    const {clientWidth, clientHeight} = this.canvases[0];
    const isHidden = (at, middle, room) => this.zoom && Math.abs(at + 0.5 - middle) * this.zoom > room / 2;
    if (isHidden(x, this.center.x, clientWidth) || isHidden(y, this.center.y, clientHeight)) this.centerOn(x + 0.5, y + 0.5);
    else this.draw();
  }

  chooseChannel() {
    const [reference, actual] = this.pictures;
    const haveOneSize = reference.width === actual.width && reference.height === actual.height;
    this.difference = haveOneSize ? new Difference(reference, actual, this.marks, this.channel) : null;
    this.controls.worst.disabled = !this.worstPixel();
    this.setRange(this.usualRange());
    if (this.pixel) this.describe(this.pixel);
  }

  extremes() { return extremesOf(this.pictures.flatMap(picture => picture.shown(this.channel))); }

  // Depth, integers and lone floats have no white of their own.
  usualRange() {
    const {channels} = this.pictures[0];
    const [{name, type, isInteger}] = channels;
    if (name === 'depth' || isInteger || (type === 'float' && channels.length === 1)) return this.extremes();
    return [type === 'signed' ? -1 : 0, 1];
  }

  setRange(range) {
    [this.controls.low.value, this.controls.high.value] = range.map(end => Number.isInteger(end) ? end : floatText(end));
    this.paint();
  }

  paint() {
    const [low, high] = [this.controls.low.valueAsNumber, this.controls.high.valueAsNumber];
    if (Number.isNaN(high - low)) return;
    const images = this.pictures.map(picture => picture.paint(this.channel, low, high));
    this.backdrop = images[0];
    this.layers = images.map(canvasOf);
    this.differenceLayers = new Map();
    this.node.querySelector('.legend').replaceChildren(...this.legend());
    this.draw();
  }

  legend() {
    const css = color => `rgb(${color})`;
    const entry = (background, text) => element('span', {}, element('i', {style: `background: ${background}`}), text);
    const entries = this.pictures.some(picture => picture.showsNotFinite) ? [entry(css(COLORS.notFinite), 'NaN or infinite')] : [];
    if (!this.difference) return [...entries, `The sizes differ: ${this.pictures.map(it => `${it.width}x${it.height}`).join(' and ')}.`];
    const {counts, largest} = this.difference;
    const {scale} = this.pictures[0].channels[0];
    const hasOneScale = this.pictures.every(picture => picture.channels.every(channel => channel.scale === scale));
    const amount = scale && hasOneScale ? `${Math.round(largest * scale)} of ${scale}` : Number(largest.toPrecision(4));
    const extent = largest ? `, by up to ${amount}` : '';
    return [...entries, entry('#555', `${counts[EQUAL]} equal`), entry(css(COLORS.allowed), `${counts[ALLOWED]} allowed`),
      entry(`linear-gradient(90deg, ${css(COLORS.wrong)}, ${css(COLORS.worst)})`, `${counts[WRONG]} wrong${extent}`)];
  }

  draw() {
    if (this.canvases[0].clientWidth === 0) return;
    this.controls.zoom.value = `${Math.round(100 * this.scale)}%`;
    const step = this.scale < 1 ? Math.ceil(LEAST_MARK_SIZE / this.scale) : 1;
    if (this.difference && !this.differenceLayers.has(step)) {
      this.differenceLayers.set(step, canvasOf(this.difference.paint(this.backdrop, step)));
    }
    this.layers.forEach((layer, index) => this.drawPane(this.canvases[index], layer, 1, step > 1));
    this.drawPane(this.canvases[2], this.differenceLayers.get(step), step, false);
  }

  drawPane(canvas, layer, step, isSmooth) {
    const {scale, center, pixel} = this;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    if (!layer) return;
    const context = Object.assign(canvas.getContext('2d'), {imageSmoothingEnabled: isSmooth, imageSmoothingQuality: 'medium'});
    context.scale(devicePixelRatio, devicePixelRatio);
    context.translate(canvas.clientWidth / 2 - center.x * scale, canvas.clientHeight / 2 - center.y * scale);
    context.drawImage(layer, 0, 0, layer.width * step * scale, layer.height * step * scale);
    for (const [color, margin] of [['#000', 3], ['#fff', 2]]) {
      const side = Math.max(scale, 5) + 2 * margin;
      context.strokeStyle = color;
      context.strokeRect((pixel.x + 0.5) * scale - side / 2, (pixel.y + 0.5) * scale - side / 2, side, side);
    }
  }

  describe({x, y}) {
    const {controls, output: {origin}} = this;
    [controls.x.value, controls.y.value] = [x + origin.x, y + origin.y];
    const mark = this.difference?.marks[y * this.width + x];
    controls.mark.value = ['equal', 'allowed', 'wrong'][mark] ?? '';
    controls.mark.className = ['good', 'tolerated', 'bad'][mark] ?? '';
    const columns = this.names.map(name => this.valuesAt(name, x, y));
    const row = (title, cells) => element('tr', {}, element('th', {scope: 'row'}, title), ...cells);
    this.node.querySelector('.values').replaceChildren(
      row('', this.names.map(name => element('th', {scope: 'col'}, name))),
      ...['Reference', 'Actual', 'Difference'].map((title, index) =>
        row(title, columns.map(texts => element('td', {className: texts[2] ? 'differs' : ''}, texts[index])))));
    const trace = this.node.querySelector('.trace');
    trace.hidden = !this.traceCommand;
    trace.firstElementChild.textContent = this.traceCommand.replace(/\bX,Y\b/, `${x + origin.x},${y + origin.y}`);
  }

  // Of the reference, the actual and, unless they are equal, their difference.
  valuesAt(name, x, y) {
    const [a, b] = this.pictures.map(picture => {
      const channel = picture.channel(name);
      const at = y * picture.width + x;
      return channel && x < picture.width && y < picture.height ? {channel, stored: channel.stored[at], value: channel.value(at)} : null;
    });
    const texts = [a, b].map(side => side ? side.channel.describe(side.stored) : 'none');
    if (!a || !b || a.value === b.value || Object.is(a.value, b.value)) return texts;
    const gap = a.channel.scale === b.channel.scale ? b.channel.describe(b.stored - a.stored) : floatText(b.value - a.value);
    return [...texts, (b.value > a.value ? '+' : '') + gap];
  }
}
