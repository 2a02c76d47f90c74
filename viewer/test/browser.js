import { execFileSync } from "node:child_process";

import { chromium } from "playwright-core";

/** The system's Chromium, so that no browser is downloaded. */
export function launch() {
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath });
}
