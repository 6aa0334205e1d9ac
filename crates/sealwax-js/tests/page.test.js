// The inspector, opened from disk in real Chromium. CHROMIUM names another than the one on the path.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";
import * as sealwax from "sealwax";

import { ALICE, KEY, PUBLIC, STRANGER, hex, proof, sample } from "./support.js";

const ADDRESS = pathToFileURL(process.env.SEALWAX_PAGE).href;
const READING = hex(sealwax.sign("myco", sample("myco"), KEY));
const [requests, complaints] = [[], []];
let browser, page, server;

before(async () => {
  const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
  page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  page.setDefaultTimeout(120_000);
  page.on("request", (request) => requests.push(request.url()));
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("dialog", (dialog) => complaints.push(dialog.message()));
  await page.goto(ADDRESS);
  server = createServer(({ url }, response) => {
    requests.push(`served ${url}`);
    const isFile = /^\/\w+\.(js|wasm)$/.test(url);
    response.setHeader(
      "Content-Type",
      !isFile ? "text/html" : url.endsWith("js") ? "text/javascript" : "application/wasm",
    );
    response.end(isFile ? readFileSync(`node_modules/sealwax/dist${url}`) : "");
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
});

after(async () => {
  await browser?.close();
  server?.close();
});

async function shown() {
  await page.waitForSelector('#verdict[aria-busy="false"]', { state: "attached" });
  const state = await page.locator("#verdict > div").first().getAttribute("class");
  // Whatever is not valid must have nothing on the page that says so.
  if (state !== "valid") assert.equal(await page.locator(".valid").count(), 0);
  return { state, text: await page.textContent("#verdict") };
}

async function enter(message, keys = String(PUBLIC)) {
  await page.click("#clear");
  await page.fill("#message", message);
  await page.fill("#keys", keys);
  return shown();
}

async function load(name) {
  await page.selectOption("#sample", name);
  return shown();
}

const chosenBytes = async () => (await page.locator(".bytes .chosen").allTextContents()).join("");

test("each sample gets its verdict", async () => {
  const names = (await page.locator("#sample option").allTextContents()).slice(1);
  assert.equal(names.length, 10);
  for (const name of names) {
    const isGood = name.endsWith("good");
    assert.equal((await load(name)).state, isGood ? "valid" : "invalid", name);
    assert.ok(!isGood || (await page.locator(".bytes .signed").count()) > 40, name);
  }
});

test("a tampered message, a wrong key and no key are never valid", async () => {
  assert.equal((await enter(READING)).state, "valid");
  assert.equal((await enter(READING.replace(hex("bench-07"), hex("bench-08")))).state, "invalid");
  assert.match((await enter(READING, String(STRANGER.publicKey))).text, /Invalid.*bad-signature/);
  assert.equal((await enter(READING, "")).state, "unverified");
  const offer = hex(sealwax.sign("thread", sample("thread"), KEY));
  assert.match((await enter(offer, "")).text, /Not verified.*anyone could have made it/);
  assert.match((await enter(offer, "nonsense")).text, /the key cannot be used/);
  assert.match((await enter(JSON.stringify([READING, READING.slice(0, -2)]))).text, /1 of 2 messages valid/);
});

test("a secret key is removed", async () => {
  assert.match((await enter(READING, KEY.export("pem"))).text, /secret key/);
  assert.equal(await page.inputValue("#keys"), "");
});

test("the hint leads to the variant and the AAD that make a message valid", async () => {
  assert.match((await load("Myco: the wrong hash")).text, /Hint: .*sha256/);
  await page.selectOption("#variant", "sha256");
  assert.equal((await shown()).state, "valid");
  assert.equal((await enter(hex(sealwax.sign("thread", sample("thread"), KEY, { aad: "eu" })))).state, "invalid");
  await page.fill("#aad", "eu");
  assert.equal((await shown()).state, "valid");
});

test("a proof is judged under the root and the layout that the reader names", async () => {
  const prove = async (name, keys) => {
    await enter(proof(name).text, keys);
    await page.fill("#root", proof(name).stateRoot);
    return shown();
  };
  assert.match((await prove("moved", ALICE)).text, /^Valid.*object-moved/);
  assert.match((await prove("stripped", ALICE)).text, /^Invalid.*nothing-signed/);
  assert.match((await prove("folder", "")).text, /^Not verified.*may-be-folder/);
  for (const keys of [ALICE, ""]) assert.match((await prove("empty", keys)).text, /^Valid.*is absent.*Nothing in it/);
  assert.match((await prove("folder-as-creator", ALICE)).text, /^Invalid.*creator layout/);
  await page.selectOption("#layout", "creator");
  assert.match((await shown()).text, /^Valid.*by "sold"/);
  await page.fill("#message", READING);
  assert.match((await shown()).text, /not-a-proof/);
  assert.ok(await page.isVisible("#root"));
});

test("fields and bytes highlight each other, by pointer and by keyboard, and an error marks its byte", async () => {
  await enter(READING);
  await page.locator(".fields li", { hasText: "bench-07" }).hover();
  assert.equal(await chosenBytes(), `0168${hex("bench-07")}`);
  await page.locator(".bytes span").last().hover();
  assert.match(await page.textContent(".fields .chosen"), /signature \(z\).*not signed/);
  await page.focus("#field");
  for (const key of ["Tab", "ArrowDown"]) await page.keyboard.press(key);
  assert.equal(await chosenBytes(), `0168${hex("bench-07")}`);
  await enter(`${READING}ff`);
  assert.equal(await page.getAttribute(".bytes .fault", "title"), `byte ${READING.length / 2}`);
});

test("markup in a message stays text", async () => {
  const markup = "<script>alert(1)</script><img src=x onerror=alert(2)>";
  const payload = { [markup]: `${markup}\u202e`, prev_hash: null };
  const signed = sealwax.sign("tc", { ...sample("tc"), payload_type: markup, payload }, KEY, { onWarning() {} });
  const text = Buffer.from(signed).toString();
  for (const message of [text, text.replace('"sig"', JSON.stringify(markup))]) {
    await enter(message);
    assert.ok((await page.textContent(".fields")).includes(`${markup}\\u{202e}`));
    assert.equal(await page.locator("main img, main script").count(), 0);
  }
});

test("10 MiB are taken as a file, dropped or pasted", async () => {
  const headers = { Action: "post", Path: "/a/", ID: "b", Type: "object", "Content-Type": "text/plain" };
  const buffer = Buffer.from(
    sealwax.sign("sbo", { headers, payload: "a".repeat(10 << 20) }, KEY, { dialect: "public-key" }),
  );
  await enter("00");
  await page.setInputFiles("#message-file", { name: "large.sbo", mimeType: "text/plain", buffer });
  await page.waitForSelector("#verdict .valid");
  assert.ok((await page.locator("main *").count()) < 5000);
  for (const kind of ["drop", "paste"]) {
    await enter("00");
    await page.locator("#message").evaluate((box, kind) => {
      const [data, text] = [new DataTransfer(), `{"a": "${"1234567,".repeat(10 << 17)}`];
      data.setData("text", text);
      data.items.add(new File([text], "large.json"));
      const event = { bubbles: true, cancelable: true, dataTransfer: data, clipboardData: data };
      box.dispatchEvent(kind === "drop" ? new DragEvent(kind, event) : new ClipboardEvent(kind, event));
    }, kind);
    await page.waitForSelector("text=of 10,485,767 bytes");
    assert.equal((await shown()).state, "invalid");
  }
});

test("it fits a phone, in light and dark", async () => {
  for (const [name, width, colorScheme, chosen] of [
    ["wide-light", 1280, "light", "Myco: the wrong hash"],
    ["wide-dark", 1280, "dark", "Buds: good"],
    ["narrow-light", 360, "light", "SBO: a line break added"],
    ["narrow-dark", 360, "dark", "THREAD: good"],
  ]) {
    await page.setViewportSize({ width, height: 800 });
    await page.emulateMedia({ colorScheme });
    await load(chosen);
    await page.click("h1");
    await page.locator(".fields li").nth(1).hover();
    assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= width, name);
    await page.screenshot({
      path: join(process.env.SEALWAX_SCREENSHOTS, `${name}.png`),
      fullPage: true,
      caret: "initial",
    });
  }
});

test("it made no request, and its policy would stop one", async () => {
  assert.deepEqual([requests.splice(0), complaints], [[ADDRESS], []]);
  const fetched = page.evaluate(
    (port) => fetch(`http://127.0.0.1:${port}/`, { mode: "no-cors" }),
    server.address().port,
  );
  await assert.rejects(fetched);
  assert.deepEqual(
    requests.filter((it) => it.startsWith("served")),
    [],
  );
});

test("the package itself runs in a browser", async () => {
  const other = await browser.newPage();
  await other.goto(`http://127.0.0.1:${server.address().port}/`);
  const verify = async ([message, key]) => (await import("/browser.js")).verify(message, key).d;
  assert.equal(await other.evaluate(verify, [READING, PUBLIC.hex]), "bench-07");
});
