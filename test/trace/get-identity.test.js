import test from "ava";
import { vectors } from "#test/support/vectors.js";
import { SELECT_USIM, apdu, decodeAll, fieldValues } from "./support.js";

const { value } = vectors("suci").mobileIdentity;
const decode = (answer) => decodeAll([SELECT_USIM, apdu("8078000100", `${answer}9000`)])[1].steps[1];
const fieldsFor = (answer) => fieldValues(decode(answer));

test("the answer to GET IDENTITY is split into the SUCI's fields", (t) => {
  t.like(fieldsFor(`a135${value}`), {
    SUCI: `suci-0-274-012-678-1-27-${value.slice(16)}`,
    "home network": "274-012",
    "routing indicator": "678",
    scheme: "profile A",
    "key id": "27",
  });
});

test("the null scheme is pointed out, and an answer that is no SUCI gets no fields", (t) => {
  t.regex(fieldsFor("a10d0100f110f0ff00001032547698").scheme, /in the clear/);
  t.is(fieldsFor("a1020100").SUCI, undefined);
});
