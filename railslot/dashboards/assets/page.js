"use strict";

const CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["pan2d", "zoom2d", "zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
};

async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

/** The visible range of a time axis, moved by a share of its length. */
function shifted(range, share) {
  const [start, end] = range.map((text) => {
    const [day, time = "00:00"] = text.split(/[ T]/);
    return Date.parse(`${day}T${time.length === 2 ? `${time}:00` : time}Z`);
  });
  return [start, end].map((ms) => new Date(ms + share * (end - start)).toISOString().slice(0, -1));
}

function offerPeriods(figure, plot, axis) {
  const periods = figure.querySelector(".periods");
  if (!periods || axis?.type !== "date") return;
  const opening = [...axis.range];
  const changes = {
    earlier: () => ({ "xaxis.range": shifted(plot.layout.xaxis.range, -0.75) }),
    later: () => ({ "xaxis.range": shifted(plot.layout.xaxis.range, 0.75) }),
    opening: () => ({ "xaxis.range": [...opening] }),
    whole: () => ({ "xaxis.autorange": true }),
  };
  periods.hidden = false;
  for (const button of periods.children) {
    button.onclick = () => Plotly.relayout(plot, changes[button.value]());
  }
}

async function show(figure, chosen) {
  const captions = [...figure.querySelector("figcaption").children];
  const plot = figure.querySelector(".plot");
  figure.setAttribute("aria-busy", "true");
  captions.forEach((caption, index) => (caption.hidden = index !== chosen));
  const { data, layout } = await unpack(captions[chosen].querySelector("script").textContent);
  if (captions[chosen].hidden) return; // The reader has chosen another meanwhile.
  offerPeriods(figure, plot, layout.xaxis);
  plot.style.height = `${layout.height}px`;
  delete layout.height;
  await Plotly.newPlot(plot, data, layout, CONFIG);
  figure.setAttribute("aria-busy", "false");
}

function fitFigures(isPrinting) {
  document.body.classList.toggle("printing", isPrinting);
  for (const plot of document.querySelectorAll(".js-plotly-plot")) {
    Plotly.relayout(plot, { width: isPrinting ? plot.clientWidth : null, autosize: true });
  }
}

for (const figure of document.querySelectorAll("figure")) {
  const choice = figure.querySelector("select");
  choice?.addEventListener("change", () => show(figure, choice.selectedIndex));
  show(figure, 0);
}
addEventListener("beforeprint", () => fitFigures(true));
addEventListener("afterprint", () => fitFigures(false));
