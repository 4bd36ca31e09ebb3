const TILE = 128;

/** Shades of the data, fetched a tile at a time and kept until the order changes. */
class Tiles {
  constructor(call, onLoad) {
    Object.assign(this, { call, onLoad, held: new Map(), waiting: 0 });
  }

  reset(isSigned) {
    const stops = isSigned
      ? [
          [213, 94, 0],
          [217, 217, 217],
          [0, 114, 178],
        ]
      : [
          [234, 242, 250],
          [95, 166, 209],
          [8, 48, 107],
        ];
    this.held = new Map();
    this.palette = range(0, 256).map((code) => {
      const half = code > 128 ? 1 : 0;
      const share = code / 128 - half;
      return [...stops[half].map((from, k) => from + share * (stops[half + 1][k] - from)), code ? 255 : 0];
    });
  }

  get(down, across, step) {
    const [key, held] = [`${down} ${across} ${step}`, this.held];
    // A quick scroll passes many tiles, which would queue up ahead of those that it ends on.
    if (!held.has(key) && this.waiting < 4) {
      if (held.size > 400) held.delete(held.keys().next().value);
      held.set(key, null);
      this.waiting += 1;
      this.call({ action: "tile", down, across, step }).then(({ content }) => {
        this.waiting -= 1;
        if (content) held.set(key, this.image(bytesOf(content)));
        this.onLoad();
      });
    }
    return held.get(key);
  }

  image(codes) {
    const [canvas, pixels] = [h("canvas", { width: TILE, height: TILE }), new ImageData(TILE, TILE)];
    codes.forEach((code, k) => pixels.data.set(this.palette[code], 4 * k));
    canvas.getContext("2d").putImageData(pixels, 0, 0);
    return canvas;
  }
}
