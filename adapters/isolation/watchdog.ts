// A thread of the child process. The parent holds the other end of standard input, so that closes when the parent
// ends, however it ends. Only another thread can act on this while a solver is busy.
import { Socket } from "node:net";

const die = () => process.kill(process.pid, "SIGKILL");

new Socket({ fd: 0, readable: true, writable: false }).on("close", die).on("error", die).resume();
