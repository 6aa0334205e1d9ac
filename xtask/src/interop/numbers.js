// Reads lines of "BITS TEXT": a double's 64 bits in hex, and how we write it.
// Prints how many it read, and fails on the first that ECMAScript writes otherwise.
const lines = require("node:fs").readFileSync(0, "utf8").trimEnd().split("\n");
for (const line of lines) {
  const [bits, ours] = line.split(" ");
  const theirs = JSON.stringify(Buffer.from(bits, "hex").readDoubleBE());
  if (ours !== theirs) {
    console.error(`the double ${bits} is ${theirs} in Node, but we write ${ours}`);
    process.exit(1);
  }
}
console.log(lines.length);
