// Pages, made by the real command.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const nearby = (path) => fileURLToPath(new URL(path, import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), "routemend-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

export function routemend(...words) {
  return execFileSync(nearby("../../target/release/routemend"), words, {
    cwd: scratch,
    encoding: "utf8",
    stdio: "pipe",
  });
}

/** Two runs of one flow, in which `plain` loses packet 1 and `wary` has left that link. */
export function smallPage() {
  routemend("view", nearby("plain.trace"), nearby("wary.trace"), "--out", "small.html");
  return join(scratch, "small.html");
}

export function dataOf(page) {
  return JSON.parse(readFileSync(page, "utf8").match(/application\/json">(.*?)<\/script>/s)[1]);
}
