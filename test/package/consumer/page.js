import { outcome } from "./outcome.js";

const options = JSON.parse(new URLSearchParams(location.search).get("options"));
outcome(options).then((result) => {
  document.querySelector("output").textContent = JSON.stringify(result);
});
