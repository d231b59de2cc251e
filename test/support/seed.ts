import fc from "fast-check";

// One fixed seed keeps the suite repeatable; set SEED to explore others.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 2011070) });
