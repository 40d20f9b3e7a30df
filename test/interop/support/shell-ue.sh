#!/bin/bash
# A GBA_ME client that shares no code with simstrap: osmo-auc-gen is its card, openssl derives the key, and curl
# does the Digest of Ua by itself. It is a plain one: it sends no AUTS, and leaves the NAF's challenge to curl.
set -euo pipefail
bsf=$1 url=$2
cd "$SIMSTRAP_HOME"

bytes() { printf "$(sed 's/../\\x&/g' <<<"$1")"; }
hex() { od -An -v -tx1 | tr -d ' \n'; }
md5() { md5sum | cut -c1-32; }
parameter() { grep -ioP "\\b$1=\"\\K[^\"]*" head || true; }
aka() { osmo-auc-gen -3 -a milenage -k "$SIMSTRAP_K" -o "$SIMSTRAP_OPC" -r "$rand" "$@"; }
field() { grep -oP "^$1:\\s*\\K\\w+"; }
ub() { curl -sS -D head -o body -H "Authorization: Digest username=\"$SIMSTRAP_IMPI\", uri=\"/\", $1" "$bsf"; }
part() { printf '%s%04x' "$1" $((${#1} / 2)); }

host=${bsf#*//}
ub "realm=\"${host%%:*}\", nonce=\"\", response=\"\""
realm=$(parameter realm) nonce=$(parameter nonce) opaque=$(parameter opaque)
challenge=$(base64 -d <<<"$nonce" | hex)
rand=${challenge:0:32} autn=${challenge:32:32}

# With an SQN of 0, AUTN begins with AK.
ak=$(aka -s 0 | field AUTN)
sqn=$((0x${autn:0:12} ^ 0x${ak:0:12}))
vector=$(aka -s "$sqn" -f "${autn:12:4}")
[ "$(field AUTN <<<"$vector")" = "$autn" ] || { echo "wrong MAC" >&2; exit 1; }
((sqn > 0x$SIMSTRAP_SQN)) || { echo "old SQN" >&2; exit 1; }

ha1=$({ printf '%s:%s:' "$SIMSTRAP_IMPI" "$realm"; bytes "$(field RES <<<"$vector")"; } | md5)
digest() { printf '%s' "$ha1:$nonce:00000001:c0ffee:auth-int:$(printf '%s' "$1:/:$(md5 <"$2")" | md5)" | md5; }
ub "realm=\"$realm\", nonce=\"$nonce\", qop=auth-int, nc=00000001, cnonce=\"c0ffee\", algorithm=AKAv1-MD5, \
response=\"$(digest GET /dev/null)\"${opaque:+, opaque=\"$opaque\"}"
[ "$(parameter rspauth)" = "$(digest "" body)" ] || { echo "wrong rspauth" >&2; exit 1; }
btid=$(grep -oP '<btid>\K[^<]*' body)

naf=${url#*//} protocol=0100000002
[[ $url == https:* ]] && protocol=010001c02b
input=01$(part "$(printf gba-me | hex)")$(part "$rand")$(part "$(printf %s "$SIMSTRAP_IMPI" | hex)")
input+=$(part "$(printf %s "${naf%%:*}" | hex)$protocol")
ks=$(field CK <<<"$vector")$(field IK <<<"$vector")
key=$(bytes "$input" | openssl dgst -sha256 -mac HMAC -macopt "hexkey:$ks" -binary | base64)
curl -sS --fail --digest -u "$btid:$key" -A "curl 3gpp-gba" --cacert "$SIMSTRAP_CACERT" \
  --tls-max 1.2 --ciphers ECDHE-ECDSA-AES128-GCM-SHA256 "$url"
