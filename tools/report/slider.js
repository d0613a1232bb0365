// Shows the frame that the slider stands on, and plays them all at the button.
const slider = document.getElementById("slider");
const play = document.getElementById("play");
const frames = [...document.querySelectorAll(".frame")];
let timer = null;

function show() {
  frames.forEach((frame, index) => { frame.hidden = index !== slider.valueAsNumber; });
  const time = frames[slider.valueAsNumber].dataset.time;
  document.getElementById("time").textContent = time;
  slider.setAttribute("aria-valuetext", time);
}

function stop() {
  clearInterval(timer);
  timer = null;
  play.textContent = "Play";
}

function advance() {
  slider.value = (slider.valueAsNumber + 1) % frames.length;
  show();
  if (slider.value === slider.max) stop();
}

slider.addEventListener("input", () => { stop(); show(); });
play.addEventListener("click", () => {
  if (timer !== null) return stop();
  play.textContent = "Stop";
  timer = setInterval(advance, 400);
  advance();
});
show();
