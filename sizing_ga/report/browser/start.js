// Fills in what holds for the whole front, and joins the chooser to the details.

function showFault(error) {
  fill("fault", `This page could not be read (${error.message}). It needs an undamaged file, and a browser from 2023 or later.`);
  byId("fault").hidden = false;
  console.error(error);
}

function showOverview(front) {
  const count = front.rows.length;
  const range = ({ title, values }) => {
    const known = values.filter((value) => value !== null);
    const [low, high] = [lowest(known), highest(known)].map((value) => number(value));
    return `${title}: ${low === high ? low : `${low} to ${high}`}.`;
  };
  const ranges = front.figures.filter(({ key }) => front.axes.includes(key)).map(range);
  fill("lead", `A front of ${number(count)} design${count === 1 ? "" : "s"}. ${ranges.join(" ")}`);
  if (front.floor) fill("floor", front.floor.words);
  fill("foresight", front.foresight);
  fill("warnings", ...front.warnings.map(warning));
  const held =
    front.everyStep.length === count
      ? "The page holds every step of every design."
      : `To stay small, the page holds every step only of designs ${front.everyStep.join(", ")}. Each other design has its own totals, energy flows, duration curve and daily means, and single steps for its peak week.`;
  fill("coverage", `${held} Curves are rounded to within 0.2 % of their range; totals are worked out before that.`);
  const sections = front.assumptions.map(([title, rows]) =>
    html("details", { open: "" }, html("summary", {}, title), table(null, rows)),
  );
  fill("assumptions", ...sections);
  fill("made", front.made);
}

async function start() {
  byId("fault").hidden = true;
  const { content: front } = await unpack("front");
  showOverview(front);
  const [timeline, details] = [new Timeline(), byId("details")];
  let latest = 0;
  async function show(at, title) {
    const [row, turn] = [front.rows[at], ++latest];
    // The earlier design's details must never stand under this one's title.
    details.setAttribute("aria-busy", true);
    fill("design-warnings");
    showHeadlines(front, at, title);
    const design = await loadDesign(row, front.everyStep.includes(row));
    if (turn !== latest) return;
    fill("design-warnings", ...design.warnings.map(warning));
    details.hidden = !design.panels;
    if (design.panels) {
      showDetails(design, front.currency);
      timeline.show(design);
    }
    build(details, { "aria-busy": false, "data-design": row }, []);
  }
  new Chooser(front, (at, title) => show(at, title).catch(showFault));
}

start().catch(showFault);
