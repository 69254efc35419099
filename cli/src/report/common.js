// What all parts of the page use. Names enter the document as text, or in drawings that the command has escaped.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

const grouped = (number) => number.toLocaleString("en-US");
const counted = (number, one, many = `${one}s`) => `${grouped(number)} ${Number(number) === 1 ? one : many}`;

function element(tag, textContent = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent, className });
}

function showQuestion() {
  document.title = `${data.goal} in ${data.model}: Trapline`;
  document.body.className = data.families ? "answers" : "check";
  byId("lead").textContent = data.lead;
  byId("goal").textContent = data.goal;
  byId("question").append(
    element("span", [data.model, data.networks, counted(data.modelSize, "component")].filter(Boolean).join(", ")),
    ...data.options.map((option) => element("code", option.join(" "))),
    element("span", `Trapline ${data.version}`),
  );
  byId("status").textContent = data.closingLine;
  byId("status").classList.toggle("warning", !data.isGood);
}

showQuestion();
