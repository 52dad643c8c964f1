// The front: its chart, the limits, and every way to pick a design. `at` is a place in its rows.

const VIRIDIS = ["#440154", "#3b528b", "#21918c", "#5ec962", "#d8c81b"];
const LIMIT_ROUNDING = 1e-9;

class Chooser {
  constructor(front, onPick) {
    Object.assign(this, { front, onPick, limits: [], at: null });
    this.lpsp = this.figure("lpsp").values;
    ["across", "up"].forEach((id, axis) => {
      fill(id, ...front.figures.map(({ key, title }) => html("option", { value: key }, title)));
      byId(id).value = front.axes[axis];
      byId(id).onchange = () => this.refresh();
    });
    for (const figure of front.figures) {
      const input = html("input", { type: "number", step: "any", id: `limit-${figure.key}`, placeholder: "No limit" });
      const sign = figure.key === "profit" ? -1 : 1;
      input.oninput = () => this.refresh();
      this.limits.push({ figure, input, sign });
      byId("limits").append(html("label", {}, `${figure.title}, at ${sign > 0 ? "most" : "least"}`, input));
    }
    this.buttons = front.named.map(([name, row]) => {
      const [button, at] = [html("button", {}, name), front.rows.indexOf(row)];
      button.onclick = () => this.pick(at);
      byId("named").append(button);
      return [button, at];
    });
    byId("pick").onchange = (event) => this.pick(Number(event.target.value));
    byId("front").onclick = (event) => this.pickNearest(this.chart.pointer(event));
    byId("front").onkeydown = (event) => this.step(event);
    this.refresh();
  }

  figure(key) {
    return this.front.figures.find((figure) => figure.key === key);
  }

  names(at) {
    return this.front.named.filter(([, row]) => row === this.front.rows[at]).map(([name]) => name);
  }

  title(at) {
    const names = this.names(at).join(", ");
    return `Design ${this.front.rows[at]}${names && ` (${names})`}`;
  }

  keepsLimits(at) {
    return this.limits.every(({ figure, input, sign }) => {
      const [value, limit] = [figure.values[at], input.valueAsNumber];
      if (Number.isNaN(limit)) return true;
      if (figure.key.startsWith("lpsp") && limit >= 0 && value < this.front.noUnmetHeat) return true;
      return value !== null && sign * (value - limit) <= LIMIT_ROUNDING * Math.abs(limit);
    });
  }

  refresh() {
    const { rows, named, axes } = this.front;
    this.allowed = [...rows.keys()].filter((at) => this.keepsLimits(at));
    fill("count", `${number(this.allowed.length)} of ${number(rows.length)} designs keep the limits.`);
    fill("pick", ...this.allowed.map((at) => html("option", { value: at }, this.title(at))));
    for (const [button, at] of this.buttons) button.disabled = !this.allowed.includes(at);
    this.draw();
    const money = (at) => (axes[1] === "profit" ? -1 : 1) * (this.figure(axes[1]).values[at] ?? Infinity);
    const wanted = this.at ?? Math.max(rows.indexOf(new Map(named).get("knee")), 0);
    const [cheapest] = [...this.allowed].sort((a, b) => money(a) - money(b));
    this.pick(this.allowed.includes(wanted) ? wanted : (cheapest ?? wanted));
  }

  draw() {
    const [across, up] = ["across", "up"].map((id) => this.figure(byId(id).value));
    const axis = ({ title, values }) => ({ title, range: padded(values.filter((v) => v !== null), 0.08) });
    const chart = (this.chart = frame({ width: 810, height: 500, across: axis(across), up: axis(up) }));
    this.points = this.front.rows.map((_, at) =>
      across.values[at] === null || up.values[at] === null ? null : [chart.x(across.values[at]), chart.y(up.values[at])],
    );
    const [xs, ys] = [across, up].map(({ key }) => this.front.floor?.curves[key]);
    const dashed = { "stroke-dasharray": "5 3" };
    const floored = xs && ys && [across, up].filter(({ key }) => key === "emissions_t").length === 1;
    if (floored) {
      chart.root.append(polyline(xs.map((x, at) => `${chart.x(x)},${chart.y(ys[at])}`), { id: "floor-line", ...dashed }));
    }
    const [allowed, most] = [new Set(this.allowed), highest(this.lpsp)];
    const reliable = (at) => this.lpsp[at] < this.front.noUnmetHeat;
    const diamond = (x, y, fill) => svg("path", { d: `M${x} ${y - 5}l5 5l-5 5l-5 -5z`, fill });
    const dot = (cx, cy, fill) => svg("circle", { cx, cy, r: 3.5, fill });
    const drawn = [...this.points.keys()].filter((at) => this.points[at]);
    const layer = (at) => 2 * allowed.has(at) + reliable(at);
    for (const at of drawn.sort((a, b) => layer(a) - layer(b))) {
      const colour = reliable(at) ? ALERT : VIRIDIS[Math.min(Math.floor((5 * this.lpsp[at]) / most), 4)];
      const mark = (reliable(at) ? diamond : dot)(...this.points[at], allowed.has(at) ? colour : "#dfe3e8");
      const words = [across, up].map(({ title, values }) => `${title}: ${number(values[at])}`);
      mark.append(svg("title", {}, [this.title(at), ...words].join("\n")));
      chart.root.append(build(mark, { "data-design": this.front.rows[at] }, []));
    }
    const labelled = drawn.filter((at) => this.names(at).length).sort((a, b) => this.points[b][1] - this.points[a][1]);
    const passive = { "pointer-events": "none" };
    let ceiling = Infinity; // labels climb, so that those of close neighbours do not collide
    for (const at of labelled) {
      const [x, y] = this.points[at];
      ceiling = Math.min(y - 22, ceiling - 16);
      chart.root.append(
        svg("path", { d: `M${x} ${y}L${x + 10} ${ceiling + 3}`, stroke: INK, "stroke-width": 0.7, ...passive }),
        svg("text", { x: x + 12, y: ceiling, class: "halo", ...passive }, this.names(at).join(", ")),
      );
    }
    this.ring = svg("circle", { r: 10, fill: "none", stroke: INK, "stroke-width": 2.5, ...passive });
    chart.root.append(this.ring);
    fill("front", chart.root);
    const shades = VIRIDIS.map((colour, n) =>
      key(dot(7, 7, colour), `${n ? "" : "Unmet: "}up to ${number((most * (n + 1)) / 5, 2)} %`),
    );
    fill(
      "front-legend",
      ...(drawn.some(reliable) ? [key(diamond(7, 7, ALERT), "No unmet heat")] : []),
      ...(drawn.every(reliable) ? [] : shades),
      ...(floored ? [lineKey(this.front.floor.title, dashed)] : []),
    );
  }

  pick(at) {
    const [cx, cy] = this.points[at] ?? [-99, -99];
    build(this.ring, { cx, cy }, []);
    byId("pick").value = at;
    byId("outside").hidden = this.allowed.includes(at);
    for (const [button, its] of this.buttons) button.setAttribute("aria-pressed", its === at);
    if (at === this.at) return;
    this.at = at;
    this.onPick(at, this.title(at));
  }

  pickNearest({ x, y }) {
    const distance = (at) => Math.hypot(this.points[at][0] - x, this.points[at][1] - y);
    const [nearest] = this.allowed.filter((at) => this.points[at]).sort((a, b) => distance(a) - distance(b));
    if (nearest !== undefined && distance(nearest) < 40) this.pick(nearest);
  }

  step(event) {
    const moves = { ArrowLeft: -1, ArrowRight: 1, ArrowDown: -1, ArrowUp: 1, Home: -Infinity, End: Infinity };
    if (!Object.hasOwn(moves, event.key) || !this.allowed.length) return;
    event.preventDefault();
    const { values } = this.figure(byId(["ArrowDown", "ArrowUp"].includes(event.key) ? "up" : "across").value);
    const order = [...this.allowed].sort((a, b) => values[a] - values[b]);
    this.pick(order[Math.min(Math.max(order.indexOf(this.at) + moves[event.key], 0), order.length - 1)]);
  }
}
