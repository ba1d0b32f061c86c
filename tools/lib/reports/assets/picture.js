// Pictures as figure.cpp packs them, and the colours in which they are shown.

const [EQUAL, ALLOWED, WRONG] = [0, 1, 2];
const COLORS = {allowed: [60, 130, 230], wrong: [255, 40, 60], worst: [255, 225, 60], notFinite: [255, 0, 255]};

async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < bytes.length; ++at) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// The fewest digits that give the same 32-bit float.
function floatText(value) {
  if (Object.is(value, -0)) return '-0';
  for (let digits = 1; digits < 9; ++digits) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === Math.fround(value)) return String(shorter);
  }
  return String(Number(value.toPrecision(9)));
}

class Channel {
  constructor({name, type, bytes, scale}, steps, texels) {
    Object.assign(this, {name, type, scale, divisor: scale || 1});
    const words = new Uint32Array(texels);
    for (let byte = 0; byte < bytes; ++byte) {
      for (let at = 0, sum = 0; at < texels; ++at) {
        sum = (sum + steps[byte * texels + at]) & 255;
        words[at] |= sum << 8 * byte;
      }
    }
    const unused = 32 - 8 * bytes;
    this.stored = type === 'float' ? new Float32Array(words.buffer)
      : type === 'signed' ? new Int32Array(words.buffer).map(word => word << unused >> unused) : words;
  }

  get isInteger() { return this.type !== 'float' && !this.scale; }

  value(at) { return this.stored[at] / this.divisor; }

  // A normalised value also shows the integer that it is stored as.
  describe(stored) {
    if (this.isInteger) return String(stored);
    return this.scale ? `${stored} (${Number((stored / this.scale).toPrecision(this.scale > 65535 ? 8 : 5))})` : floatText(stored);
  }
}

class Picture {
  static async load(id) {
    if (!id) return null;
    const {width, height, channels, data} = JSON.parse(byId(id).textContent);
    let steps = await inflate(data);
    return Object.assign(new Picture(), {width, height, channels: channels.map(layout => {
      const channel = new Channel(layout, steps, width * height);
      steps = steps.subarray(layout.bytes * width * height);
      return channel;
    })});
  }

  channel(name) { return this.channels.find(channel => channel.name === name); }

  // Three channels, of which some may be missing. A lone channel shows as grey.
  shown(name) {
    if (name || this.channels.length === 1) return Array(3).fill(name ? this.channel(name) : this.channels[0]);
    return ['R', 'G', 'B'].map(color => this.channel(color));
  }

  paint(name, low, high) {
    const image = new ImageData(this.width, this.height);
    const data = image.data.fill(255);
    const gain = 255 / (high - low);
    const notFinite = [];
    this.shown(name).forEach((channel, offset) => {
      for (let at = 0; at < data.length / 4; ++at) {
        const value = channel ? channel.value(at) : low;
        data[4 * at + offset] = (value - low) * gain;
        if (!Number.isFinite(value)) notFinite.push(at);
      }
    });
    for (const at of notFinite) data.set(COLORS.notFinite, 4 * at);
    this.showsNotFinite = notFinite.length > 0;
    return image;
  }
}

function extremesOf(channels) {
  let [low, high] = [Infinity, -Infinity];
  for (const channel of new Set(channels.filter(Boolean))) {
    for (let at = 0; at < channel.stored.length; ++at) {
      const value = channel.value(at);
      if (!Number.isFinite(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return low < high ? [low, high] : low === high ? [Math.min(low, 0), Math.max(high, 1)] : [0, 1];
}

// Two pictures of one size, in one channel or all: each pixel's mark, and how far apart it is.
class Difference {
  constructor(reference, actual, marks, name) {
    Object.assign(this, {width: actual.width, height: actual.height, counts: [0, 0, 0], largest: 0, worst: -1});
    const texels = this.width * this.height;
    this.gaps = new Float32Array(texels);
    for (const first of reference.channels.filter(channel => !name || channel.name === name)) {
      const second = actual.channel(first.name);
      for (let at = 0; second && at < texels; ++at) {
        const a = first.value(at), b = second.value(at);
        if (a !== b && !Object.is(a, b)) this.gaps[at] = Math.max(this.gaps[at], Math.abs(a - b) || Infinity);
      }
    }
    this.marks = new Uint8Array(texels);
    for (let at = 0; at < texels; ++at) {
      const gap = this.gaps[at];
      const mark = this.marks[at] = gap === 0 && (name || !marks) ? EQUAL : marks ? marks.channels[0].stored[at] : WRONG;
      ++this.counts[mark];
      if (mark === WRONG && gap > this.largest && gap !== Infinity) this.largest = gap;
      if (mark !== EQUAL && (this.worst < 0 || this.isWorse(at, this.worst))) this.worst = at;
    }
  }

  isWorse(at, other) {
    return this.marks[at] > this.marks[other] || (this.marks[at] === this.marks[other] && this.gaps[at] > this.gaps[other]);
  }

  // Each pixel is the worst of `step` by `step`, so that a lone one still shows when zoomed out.
  paint(backdrop, step) {
    const image = new ImageData(Math.ceil(this.width / step), Math.ceil(this.height / step));
    const {data} = image;
    for (let top = 0, to = 0; top < this.height; top += step) {
      for (let left = 0; left < this.width; left += step, to += 4) {
        const at = this.worstIn(left, top, step);
        const share = this.gaps[at] < this.largest ? this.gaps[at] / this.largest : 1;
        const grey = 24 + (backdrop.data[4 * at] + backdrop.data[4 * at + 1] + backdrop.data[4 * at + 2]) / 12;
        for (let color = 0; color < 3; ++color) {
          data[to + color] = this.marks[at] === EQUAL ? grey : this.marks[at] === ALLOWED ? COLORS.allowed[color]
            : COLORS.wrong[color] + share * (COLORS.worst[color] - COLORS.wrong[color]);
        }
        data[to + 3] = 255;
      }
    }
    return image;
  }

  worstIn(left, top, step) {
    let worst = top * this.width + left;
    for (let y = top; y < Math.min(top + step, this.height); ++y) {
      for (let x = left; x < Math.min(left + step, this.width); ++x) {
        if (this.isWorse(y * this.width + x, worst)) worst = y * this.width + x;
      }
    }
    return worst;
  }
}
