# What scripts written for jq use, and the jaq libraries lack.

def env: {};

def _cells(text): map(
  if type == "string" then text
  elif . == null then ""
  elif type == "array" or type == "object" then error("\(tojson) cannot stand in a row")
  else tostring end
);
def _replace($old; $new): split($old) | join($new);
def @csv: _cells("\"\(_replace("\""; "\"\""))\"") | join(",");
def @tsv: _cells(_replace("\\"; "\\\\") | _replace("\t"; "\\t") | _replace("\n"; "\\n") | _replace("\r"; "\\r")) | join("\t");

def IN(candidates): . as $value | any(candidates; . == $value);
def IN(values; candidates): any(values; IN(candidates));
def INDEX(rows; key): [rows | {key: (key | tostring), value: .}] | from_entries;
def INDEX(key): INDEX(.[]; key);
def leaf_paths: paths(scalars);
