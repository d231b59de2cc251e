// Runs one suite and sends what it yields to the parent. A process of its own keeps its memory and its JIT apart.
const [name, options] = process.argv.slice(2);
const { default: suite } = await import(`./suites/${name}.mjs`);
for await (const message of suite(JSON.parse(options))) await new Promise((sent) => process.send(message, sent));
process.disconnect();
