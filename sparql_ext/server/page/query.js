import { badge, byId, count, fetched, h, hint, show, table, term } from "./dom.js";

const MOST_ROWS = 500;
const XSD = "http://www.w3.org/2001/XMLSchema#";
let prefixes = [];

function shortened(iri) {
  const names = prefixes
    .filter(([, namespace]) => iri.startsWith(namespace) && !/[/#]/.test(iri.slice(namespace.length)))
    .map(([prefix, namespace]) => `${prefix}:${iri.slice(namespace.length)}`);
  return names[0] ?? `<${iri}>`;
}

function asTerm(value) {
  if (value.type === "uri") return { id: `<${value.value}>`, name: shortened(value.value), isResource: true };
  if (value.type === "bnode") return { id: `_:${value.value}`, name: `_:${value.value}`, isResource: true };
  if (value.type === "triple") {
    const { subject, predicate, object } = value.value;
    return { name: `<<( ${[subject, predicate, object].map((part) => asTerm(part).name).join(" ")} )>>` };
  }
  if (["integer", "decimal", "double", "boolean"].some((name) => value.datatype === XSD + name)) {
    return { name: value.value };
  }
  const tail = value["xml:lang"] ? `@${value["xml:lang"]}` : value.datatype ? `^^${shortened(value.datatype)}` : "";
  return { name: `"${value.value}"${tail}` };
}

// Every sort of result as a header and rows of cells, each row with a key to compare it by.
async function answer(text, entailment) {
  const response = await fetched(`sparql?entailment=${entailment}`, {
    method: "POST",
    headers: {
      "Content-Type": "application/sparql-query",
      Accept: "application/sparql-results+json, application/n-triples",
    },
    body: text,
  });
  const notice = response.headers.get("Rhodf-Notice");
  if (!response.headers.get("Content-Type").includes("json")) {
    const lines = (await response.text()).split("\n").filter(Boolean);
    return { notice, header: ["triple"], rows: lines.map((line) => ({ key: line, cells: [{ name: line }] })) };
  }
  const { head, results, boolean } = await response.json();
  if (!results) return { notice, header: ["answer"], rows: [{ key: boolean, cells: [{ name: `${boolean}` }] }] };
  const rows = results.bindings.map((row) => {
    const values = head.vars.map((name) => row[name]);
    return { key: JSON.stringify(values), cells: values.map((value) => (value ? asTerm(value) : { name: "" })) };
  });
  return { notice, header: head.vars.map((name) => `?${name}`), rows };
}

function rowsTable(header, rows) {
  const shown = rows.slice(0, MOST_ROWS).map(({ cells, mark }) => [...cells.map(term), ...(mark ? [badge(...mark)] : [])]);
  return [table(shown, header), rows.length > MOST_ROWS && hint(`The first ${MOST_ROWS} rows are shown.`)];
}

async function compared(text) {
  const [strict, defeasible] = await Promise.all([answer(text, "strict"), answer(text, "defeasible")]);
  const [inStrict, inDefeasible] = [strict, defeasible].map(({ rows }) => new Set(rows.map((row) => row.key)));
  const rows = [
    ...defeasible.rows.map((row) => ({
      ...row,
      mark: inStrict.has(row.key) ? ["strict", "both"] : ["defeasible", "only with defaults"],
    })),
    ...strict.rows.filter((row) => !inDefeasible.has(row.key)).map((row) => ({ ...row, mark: ["", "only strictly"] })),
  ];
  const isLimited = /\bLIMIT\s+(\d+)\s*$/i.exec(text)?.[1] <= defeasible.rows.length;
  return [
    h("h3", {}, `${count(strict.rows.length, "row")} strictly, ${count(defeasible.rows.length, "row")} with defaults`),
    defeasible.notice && hint(defeasible.notice),
    isLimited && hint("The LIMIT was reached, so the two sides may differ by chance."),
    rowsTable([...defeasible.header, "entailment"], rows),
  ];
}

function run() {
  const [text, entailment] = [byId("query-text").value, byId("entailment").value];
  show(byId("results"), async () => {
    if (entailment === "compare") return compared(text);
    const { header, rows, notice } = await answer(text, entailment);
    return [h("h3", {}, count(rows.length, "row")), notice && hint(notice), rowsTable(header, rows)];
  });
}

export function setUpQueries(overview) {
  prefixes = Object.entries(overview.prefixes);
  const use = (example) => {
    byId("query-text").value = example.text;
    run();
  };
  byId("examples").append(
    ...overview.examples.map((example) => h("button", { type: "button", click: () => use(example) }, example.title)),
  );
  byId("query-form").addEventListener("submit", (event) => {
    event.preventDefault();
    run();
  });
  byId("entailment").addEventListener("change", run);
  byId("query-text").addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
  });
  if (!byId("query-text").value) use(overview.examples[0]);
}
