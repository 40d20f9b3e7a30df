import test from "ava";
import { lines, markup, styleSheet } from "#test/index/html.js";

test("a value cannot leave its element or its attribute", (t) => {
  const text = `"'><b>&`;
  const escaped = "&#34;&#39;&#62;&#60;b&#62;&#38;";
  t.is(String(markup`<p title="${text}">${text}</p>`), `<p title="${escaped}">${escaped}</p>`);
});

test("control characters and direction overrides are spelled out", (t) => {
  t.is(String(markup`${"a\0\n\u202e"}`), "a\\x00\\x0a\\u202e");
});

test("nested markup is escaped once, and each string of a list is escaped", (t) => {
  t.is(String(markup`<ul>${[markup`<li>${"&"}</li>`, ["<"]]}</ul>`), "<ul><li>&#38;</li>&#60;</ul>");
  t.is(String(lines(["<", markup`<br>`])), "&#60;\n<br>");
});

test("undefined and false write nothing, but zero is written", (t) => {
  t.is(String(markup`${undefined}${false}${0}`), "0");
});

test("a style sheet keeps its own quotes and selectors", (t) => {
  const sheet = styleSheet`a > b { content: ""; }`;
  t.is(String(markup`<style>${sheet}</style>`), '<style>a > b { content: ""; }</style>');
});
