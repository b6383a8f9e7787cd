// Draws the figures that charts.py makes, in the layout that they all share.
"use strict";

const AXIS = {
  gridcolor: "#eceff2", linecolor: "#b8c0c9", showline: true, zeroline: false, automargin: true,
  exponentformat: "none", separatethousands: true,
};
const BUTTONS = [["zoom2d", "pan2d", "resetScale2d", "toImage"]];

function drawChart(element, { data, layout }, buttons = BUTTONS) {
  const whole = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 11, color: "#3e4c59" },
    margin: { l: 64, r: 8, t: 26, b: 42 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    showlegend: true,
    hoverlabel: { namelength: -1 },
    ...layout,
    xaxis: { ...AXIS, ...layout.xaxis },
    yaxis: { ...AXIS, ...layout.yaxis },
  };
  return Plotly.react(element, data, whole, { responsive: true, displaylogo: false, modeBarButtons: buttons });
}
