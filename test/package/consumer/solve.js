import { outcome } from "./outcome.js";

console.log(JSON.stringify(await outcome(JSON.parse(process.argv[2]))));
