const plot = document.getElementById("plot");
Plotly.newPlot(plot, JSON.parse(document.getElementById("figure").textContent))
  .then(fitNarrowScreens);

let zoomedOn = null;
for (const button of document.querySelectorAll("td button")) {
  button.addEventListener("click", () => {
    const seconds = Number(button.value);
    zoomedOn = zoomedOn === button ? null : button;
    const zoom = zoomedOn ? { "xaxis.range": [seconds - 10, seconds + 10] } : { "xaxis.autorange": true };
    const shown = plot.hidden ? document.querySelectorAll("#panels > div") : [plot];
    for (const panel of shown) Plotly.relayout(panel, zoom);
    shown[0].scrollIntoView();
  });
}
