// Conveniences only: every form works without them.
"use strict";

const busy = document.getElementById("busy");
document.addEventListener("submit", () => (busy.textContent = "Working…"));
window.addEventListener("pageshow", () => (busy.textContent = ""));

const chooser = document.getElementById("file");
if (chooser) {
  const send = () => {
    const bytes = [...chooser.files].reduce((sum, file) => sum + file.size, 0);
    if (bytes > Number(chooser.dataset.largest)) {
      document.getElementById("file-error").textContent = chooser.dataset.tooLarge;
    } else if (chooser.files.length) {
      chooser.form.requestSubmit();
    }
  };
  document.getElementById("send").remove();
  chooser.addEventListener("change", send);
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    chooser.form.classList.add("over");
  });
  document.addEventListener("dragleave", () => chooser.form.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    chooser.form.classList.remove("over");
    chooser.files = event.dataTransfer.files;
    send();
  });
}

const frame = document.querySelector("iframe");
if (frame) {
  // The report grows to its full height, so that the page has one scroll bar.
  window.addEventListener("message", ({ source, data }) => {
    if (source === frame.contentWindow) frame.style.height = `${Number(data.reportHeight) + 2}px`;
  });
  document.getElementById("settings").addEventListener("input", () => {
    document.getElementById("stale").textContent =
      "Your changes are not in this report yet. Press “Update the report”.";
  });
}
