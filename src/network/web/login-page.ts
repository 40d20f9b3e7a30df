// The lab's login page, which follows TS 33.222 C.1 and D.3.2.
import { markup } from "../../html/markup.js";

const BLUE = "#1d5fd1";

const PAGE = markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sign in with your SIM</title>
<link rel="icon" href="/icon.svg">
<link rel="stylesheet" href="/login.css">
<script src="/gba.js" defer></script>
</head>
<body>
<main>
<p class="site">simstrap lab</p>
<h1>Sign in with your SIM</h1>
<p>Your card proves who you are, with a token that is good for this TLS connection only.</p>
<button disabled>Sign in</button>
<p role="status"></p>
<dl></dl>
</main>
</body>
</html>
`;

const SCRIPT = `"use strict";
const [button, message, details] = ["button", "[role=status]", "dl"].map((name) => document.querySelector(name));

function show(kind, text, rows = {}) {
  message.className = kind;
  message.textContent = text;
  const cell = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
  details.replaceChildren(...Object.entries(rows).flatMap(([name, value]) => [cell("dt", name), cell("dd", value)]));
}

async function logIn(options) {
  const { btid, token } = await new Promise((resolve, reject) => document.gba.getGBAToken(resolve, reject, options));
  const response = await fetch("/login", { method: "POST", body: new URLSearchParams({ btid, token }) });
  return response.json().catch(() => ({ error: "HTTP " + response.status }));
}

button.addEventListener("click", async () => {
  button.disabled = true;
  show("", "Asking the card\\u2026");
  try {
    let user = await logIn();
    // The BSF may have forgotten the bootstrap, or the connection may have been replaced in between.
    if (user.error) user = await logIn({ forceBootstrap: user.error === "unknown-btid" });
    if (user.error) throw new Error("the server refused the token (" + user.error + ")");
    show("good", "Signed in as " + (user.impi ?? user.uids?.[0] ?? user.btid), {
      "B-TID": user.btid,
      NAF_Id: user.nafId,
      Expires: user.expires,
    });
  } catch (error) {
    show("bad", "Not signed in: " + error.message);
  }
  button.disabled = false;
});

if (document.gba) button.disabled = false;
else show("bad", "This browser has no GBA API.", { Run: "simstrap browse " + location.origin + "/" });
`;

const STYLE = `:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
body { margin: 0; padding: 12vh 1rem 1rem; background: light-dark(#f3f5f8, #14171c); }
main { max-width: 34rem; margin: auto; padding: 1.5rem 2rem; border-radius: 12px; background: light-dark(#fff, #1f242c);
  border: 1px solid light-dark(#d8dde5, #343b46); overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 1.6rem; }
.site, dt { margin: 0; color: light-dark(#586272, #a3adbb); }
button { padding: 0.6rem 1.6rem; border: 0; border-radius: 8px; font: inherit; font-weight: 600; color: #fff;
  background: ${BLUE}; cursor: pointer; }
button:disabled { opacity: 0.45; cursor: default; }
.good { font-weight: 600; color: light-dark(#12692f, #6fd68f); }
.bad { font-weight: 600; color: light-dark(#b3261e, #ff9d94); }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.3rem 1rem; margin: 0; font-size: 0.875rem; }
dd { margin: 0; font-family: ui-monospace, monospace; }
`;

const ICON = markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path d="M3 1h7l3 3v11H3z" fill="${BLUE}"/><path d="M5 7h6v6H5z" fill="#ffd666"/></svg>
`;

export const LOGIN_FILES: ReadonlyMap<string, { type: string; text: string }> = new Map([
  ["/", { type: "text/html", text: PAGE.toString() }],
  ["/gba.js", { type: "text/javascript", text: SCRIPT }],
  ["/login.css", { type: "text/css", text: STYLE }],
  ["/icon.svg", { type: "image/svg+xml", text: ICON.toString() }],
]);
