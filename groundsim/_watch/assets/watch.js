// Puts each view from the server in place. All that it writes is text, never markup.
"use strict";

const SILENCE_MS = 5000;

const shown = new Map();
const views = new EventSource("views");
let latest = null;
let silence = null;

// Whatever has not changed is left alone, so that it can be selected and scrolled.
function update(id, value, put) {
  const text = JSON.stringify(value);
  if (shown.get(id) === text) return;
  shown.set(id, text);
  put(document.getElementById(id), value);
}

function putRows(body, rows) {
  const headings = body.parentElement.tHead.rows[0].cells;
  body.replaceChildren();
  if (!rows.length) Object.assign(body.insertRow().insertCell(), { textContent: "None yet", colSpan: headings.length, className: "note" });
  for (const [cells, tone] of rows) {
    const row = Object.assign(body.insertRow(), { className: tone });
    cells.forEach((textContent, index) => {
      Object.assign(row.insertCell(), { textContent, className: headings[index].dataset.cells ?? headings[index].className });
    });
  }
}

function putFeed(text, tone) {
  update("feed", [text, tone], (element) => Object.assign(element, { textContent: text, className: `feed ${tone}` }));
}

function putCharts() {
  for (const [name, figure] of Object.entries(latest.charts)) {
    update(`chart-${name}`, figure, (element) => drawChart(element, { ...figure, layout: { ...figure.layout, uirevision: name } }));
  }
  document.body.dataset.drawn = "all";
}

function loseContact() {
  putFeed("Stale: the page has lost contact with the simulator.", "bad");
}

views.onmessage = (message) => {
  latest = JSON.parse(message.data);
  const { feed, ...texts } = latest.texts;
  putFeed(feed, latest.tones.feed);
  for (const [id, text] of Object.entries(texts)) update(id, text, (element) => (element.textContent = text));
  for (const [id, rows] of Object.entries(latest.rows)) update(id, rows, putRows);
  document.getElementById("state").className = `verdict ${latest.tones.state}`;
  document.title = `${texts.mode} · ${texts.name} · Upspiral`;
  requestAnimationFrame(putCharts);
  clearTimeout(silence);
  if (latest.ended) views.close();
  else silence = setTimeout(loseContact, SILENCE_MS);
};
views.onerror = loseContact;
