// Draws a report's charts one after another, so that the page can be read meanwhile.
"use strict";

const AZIMUTH = (-62 * Math.PI) / 180;
const ELEVATION = (27 * Math.PI) / 180;
const CAMERA = {
  eye: { x: 2.1 * Math.cos(ELEVATION) * Math.cos(AZIMUTH), y: 2.1 * Math.cos(ELEVATION) * Math.sin(AZIMUTH), z: 2.1 * Math.sin(ELEVATION) },
  center: { x: 0, y: 0, z: -0.3 },
};
const EARTH = "#a9c4d8";

const steps = (count, span) => Array.from({ length: count + 1 }, (_, index) => (span * index) / count);
const unpacked = ({ bdata }) => new Float32Array(Uint8Array.from(atob(bdata), (each) => each.charCodeAt(0)).buffer);

function rangeOf(lists, radius) {
  let [low, high] = [-radius, radius];
  for (const list of lists) for (const value of list) if (!Number.isNaN(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return [1.03 * low, 1.03 * high];
}

function drawInSpace(element, { data, layout }) {
  const radius = layout.meta.earth_km;
  const onEarth = (part) => steps(16, Math.PI).map((down) => steps(32, 2 * Math.PI).map((east) => radius * part(down, east)));
  const earth = {
    type: "surface", showscale: false, hoverinfo: "skip", colorscale: [[0, EARTH], [1, EARTH]],
    x: onEarth((down, east) => Math.sin(down) * Math.cos(east)),
    y: onEarth((down, east) => Math.sin(down) * Math.sin(east)),
    z: onEarth((down) => Math.cos(down)),
  };
  const scene = { aspectmode: "manual", aspectratio: {}, camera: CAMERA };
  const ranges = ["x", "y", "z"].map((name) => rangeOf(data.map((trace) => unpacked(trace[name])), radius));
  const widest = Math.max(...ranges.map(([low, high]) => high - low));
  ["x", "y", "z"].forEach((name, index) => {
    const range = ranges[index];
    scene[`${name}axis`] = { title: { text: `${name}, km` }, range, gridcolor: "#dfe3e8", zeroline: false, showspikes: false, nticks: 6 };
    scene.aspectratio[name] = (1.85 * (range[1] - range[0])) / widest;
  });
  const figure = { data: [earth, ...data], layout: { scene, margin: { l: 0, r: 0, t: 26, b: 0 } } };
  return drawChart(element, figure, [["tableRotation", "pan3d", "resetCameraLastSave3d", "toImage"]]);
}

// The same view without WebGL, which a remote desktop often lacks.
function drawProjected(element, { data, layout }) {
  const flat = data.map((trace) => {
    const [x, y, z] = [trace.x, trace.y, trace.z].map(unpacked);
    const towards = (index) => x[index] * Math.cos(AZIMUTH) + y[index] * Math.sin(AZIMUTH);
    return {
      name: trace.name, mode: trace.mode, hoverinfo: "name",
      line: { ...trace.line, width: (trace.line?.width ?? 0) / 2 }, marker: { ...trace.marker, size: 8 },
      x: x.map((_, index) => y[index] * Math.cos(AZIMUTH) - x[index] * Math.sin(AZIMUTH)),
      y: x.map((_, index) => z[index] * Math.cos(ELEVATION) - towards(index) * Math.sin(ELEVATION)),
    };
  });
  const radius = layout.meta.earth_km;
  const earth = { type: "circle", x0: -radius, x1: radius, y0: -radius, y1: radius, fillcolor: EARTH, line: { width: 0 }, layer: "between" };
  const xaxis = { title: { text: "km, as seen from 27 deg north. With WebGL this view can be turned." } };
  const yaxis = { title: { text: "km" }, scaleanchor: "x" };
  return drawChart(element, { data: flat, layout: { xaxis, yaxis, shapes: [earth] } });
}

function zoomTogether(elements) {
  let following = false;
  for (const leader of elements) {
    leader.on("plotly_relayout", async (change) => {
      const range = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
      if (following || !(change["xaxis.autorange"] || range[0] !== undefined)) return;
      following = true;
      const wanted = change["xaxis.autorange"] ? { "xaxis.autorange": true } : { "xaxis.range": range };
      await Promise.allSettled(elements.filter((each) => each !== leader).map((each) => Plotly.relayout(each, structuredClone(wanted))));
      following = false;
    });
  }
}

async function drawAll() {
  const linked = [];
  for (const element of document.querySelectorAll(".chart")) {
    const figure = JSON.parse(element.nextElementSibling.textContent);
    if (figure.data[0].type !== "scatter3d") await drawChart(element, figure);
    else if (document.createElement("canvas").getContext("webgl")) await drawInSpace(element, figure);
    else await drawProjected(element, figure);
    if (figure.linked) linked.push(element);
    await new Promise((resolve) => setTimeout(resolve));
  }
  zoomTogether(linked);
  document.body.dataset.drawn = "all";
}

drawAll();
