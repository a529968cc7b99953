"""Files as people have them give what clean ones give, or a message that names the cause."""

import bz2
import gzip
import io
import json
import lzma
import subprocess
import sys
import tarfile
import zipfile

import pyoxigraph as ox
import pytest
import rdflib
from owl_support import functional, needs_owl, strictly, usually
from support import CORPUS, PREFIXES, needs_corpus, rhodf, spelt, triples, write

import dl_bridge
from rhodf import InputError, Notice, ParseError, Reasoner, materialise
from rhodf.files import compression, source

TURTLE = ":Bird rdfs:subClassOf :Animal . :zoë a :Bird ; :says 'café “crème” €2' ."
CLEAN = triples(TURTLE + ":zoë a :Animal .")
EXTENSIONS = ["ttl", "trig", "nt", "nq", "rdf", "jsonld"]
every_format = pytest.mark.parametrize("extension", EXTENSIONS)


def text_in(extension, turtle=TURTLE):
    quads = ox.parse(PREFIXES + turtle, ox.RdfFormat.TURTLE)
    text = ox.serialize(quads, format=ox.RdfFormat.from_extension(extension)).decode()
    return (
        json.dumps(json.loads(text), indent=1, ensure_ascii=False) if "json" in extension else text
    )


def closure(*paths, **options):
    materialise(paths, output := io.BytesIO(), **options)
    return spelt(ox.parse(output.getvalue(), ox.RdfFormat.N_TRIPLES))


def saved(folder, name, content):
    (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zst": compression.zstd().compress,
    "zip": lambda content: zipped({"data": content}),
}


@every_format
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_endings(extension, ending, encoding, tmp_path):
    content = text_in(extension).replace("\n", ending).encode(encoding)
    assert closure(saved(tmp_path, f"a.{extension}", content)) == CLEAN


@every_format
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_in_many_small_blocks(extension, encoding, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 23)
    content = text_in(extension).replace("\n", "\r\n").encode(encoding)
    assert closure(saved(tmp_path, f"a.{extension}", content)) == CLEAN


def test_a_guessed_code_page_gets_one_notice(tmp_path):
    path = saved(tmp_path, "a.rdf", text_in("rdf").encode("cp1252"))
    assert rhodf("materialise", path).stderr.count("Windows-1252, as in `zoë`") == 1


@every_format
@pytest.mark.parametrize(("word", "encoding"), [("Привет", "cp1251"), ("Wrocław", "cp1250")])
def test_other_code_pages_must_be_named(extension, word, encoding, tmp_path):
    turtle = f":a :b '{word}' ."
    path = saved(tmp_path, f"a.{extension}", text_in(extension, turtle).encode(encoding))
    with pytest.raises(ParseError, match=r"line \d.*--encoding"):
        closure(path)
    assert word in rhodf("materialise", path, "--encoding", encoding).stdout


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        ("windows-1252", "cp1252"),
        ("ISO-8859-1", "cp1252"),
        ("utf-16", "utf-8"),
        ("latin1", "utf-8"),
    ],
)
def test_what_an_xml_declaration_says(declared, actual, tmp_path):
    content = ("\n" + text_in("rdf").replace("UTF-8", declared)).encode(actual)
    assert closure(saved(tmp_path, "a.rdf", content)) == CLEAN


def test_a_doctype_in_all_its_spellings(tmp_path):
    text = """<?xml version='1.0'?>\r
    <!DOCTYPE rdf:RDF SYSTEM "absent.dtd" [ <!-- <!ENTITY e "wrong"> it's a comment -->
      <!ENTITY e '&host;/'> <!ENTITY host "http://e" > <!ENTITY said 'a "b" > &amp; 5&#37;'> ]>
    <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="&e;">
    <rdf:Description rdf:about="&e;a"><e:b>&said;\r\nmore</e:b></rdf:Description>{}</rdf:RDF>"""
    path = saved(tmp_path, "a.owl", text.format(""))
    assert closure(path) == triples(":a :b 'a \"b\" > & 5%\\nmore' .")
    with pytest.raises(ParseError, match="line 6"):
        closure(saved(tmp_path, "a.owl", text.format("<e:A rdf:about='a b'/>")))


@every_format
@pytest.mark.parametrize("name", ["a.owl", "A.TTL", "plain", "a.nt", "a.json", "a b+é 100%.txt"])
def test_the_content_tells_the_format(extension, name, tmp_path):
    assert closure(saved(tmp_path, name, text_in(extension))) == CLEAN


def test_an_id_that_is_no_xml_name(tmp_path):
    text = text_in("rdf", ":a :says 'rdf:ID=\"1\"' .").replace(
        'rdf:about="http://e/a"', 'rdf:ID="1.0"'
    )
    with pytest.warns(Notice, match="rdf:ID"):
        found = closure(saved(tmp_path, "a.owl", text.replace("&quot;", '"')), base_iri="http://e/")
    assert found == triples("<http://e/#1.0> :says 'rdf:ID=\"1\"' .")


@pytest.mark.parametrize(
    ("property_", "value"),
    [
        ('<e:p xml:lang="">a</e:p>', "'a'"),
        ("<e:p>x <![CDATA[<&>]]> y</e:p>", "'x <&> y'@en"),
        ("<e:p>a<!-- c\n -->b</e:p>", "'ab'@en"),
        ("<e:p>a<!-- c --> </e:p>", "'a '@en"),
    ],
)
def test_xml_that_oxigraph_alone_would_refuse(property_, value, tmp_path):
    text = f"""<rdf:RDF xmlns:rdf="{rdflib.RDF}" xmlns:e="http://e/" xml:lang="en">
    <rdf:Description rdf:about="http://e/a">{property_}</rdf:Description></rdf:RDF>"""
    assert closure(saved(tmp_path, "a.rdf", text)) == triples(f":a :p {value} .")


@pytest.mark.parametrize("packer", ["gz", "bz2", "xz", "zst"])
def test_several_streams_in_one_file(packer, tmp_path):
    one, other = (PACKERS[packer](f"<a:s> <a:p> <a:{n}> .\n".encode()) for n in range(2))
    padding = bytes(4) * (packer == "xz")
    assert len(closure(saved(tmp_path, "a.nt", one + padding + other))) == 2
    with pytest.raises(ParseError, match="damaged"):
        closure(saved(tmp_path, "a.nt", one + b"?" + other[1:]))


def test_files_that_cat_has_joined(tmp_path):
    for extension in "ttl", "nt":
        parts = (text_in(extension, f":a :p {n} .").encode("utf-8-sig") for n in range(2))
        assert len(closure(saved(tmp_path, f"a.{extension}", b"".join(parts)))) == 2


def test_a_folder_does_not_read_its_output_or_backups(tmp_path):
    write(tmp_path / "a.ttl", TURTLE)
    write(tmp_path / "a.ttl.bak", ":old a :Bird .")
    first, again = (materialise(tmp_path, tmp_path / "out.nt") for _ in range(2))
    assert first == again
    assert first.asserted == len(triples(TURTLE))


@pytest.mark.parametrize("size", [7, 1000])
@pytest.mark.parametrize(
    "line", [':b :p "open .', ':b :p "5" disk" .', ":b :p <open .", ":b :p it's ."]
)
def test_an_open_token_costs_one_statement_of_turtle(line, size, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", size)
    good = ':a :p """it\'s\n"two" <lines""" . # it\'s\n', ":c :p \"x\", <a:y> .\n:d :p 'z' ."
    with pytest.warns(Notice, match="skipped 1 invalid statement:\n.*not closed"):
        found = closure(write(tmp_path / "a.ttl", f"{good[0]}{line}\n{good[1]}"), skip_invalid=True)
    assert found == triples("".join(good))
    with pytest.raises(ParseError, match="never closed"):
        closure(write(tmp_path / "a.ttl", ':a :p """open .\n:b :p 1 .'), skip_invalid=True)


def test_quads_after_triples_and_turtle_without_prefixes(tmp_path):
    quads = "<a:a> <a:b> <a:c> .\n<a:a> <a:b> <a:d> <a:g> .\n"
    assert len(closure(saved(tmp_path, "plain", quads))) == 2
    assert len(closure(saved(tmp_path, "a.nt", "<a:a> <a:b> <a:c>, <a:d> ."))) == 2


@every_format
@pytest.mark.parametrize("packer", PACKERS)
def test_compression(extension, packer, tmp_path):
    content = PACKERS[packer](text_in(extension).encode())
    assert closure(saved(tmp_path, f"a.{extension}.{packer}", content)) == CLEAN
    piped = rhodf("materialise", "-", stdin=content)
    assert spelt(ox.parse(piped.stdout, ox.RdfFormat.N_TRIPLES)) == CLEAN
    damaged = content[:30] + bytes(20) + content[50:]
    for broken in content[:-12], damaged:
        with pytest.raises(ParseError, match="broken"):
            closure(saved(tmp_path, "broken", broken))


@every_format
@pytest.mark.parametrize("content", ["", "\ufeff\r\n \r\n"])
def test_an_empty_file(extension, content, tmp_path):
    with pytest.warns(Notice, match="holds no triples"):
        assert not closure(saved(tmp_path, f"a.{extension}", content))


def test_relative_iris(tmp_path):
    path = saved(tmp_path, "a b.nt", "<#x> <a:p> <y> .")
    assert closure(path) == {(f"<{path.as_uri()}#x>", "<a:p>", f"<{tmp_path.as_uri()}/y>")}
    assert "<http://e/#x>" in rhodf("materialise", path, "--base", "http://e/").stdout
    Reasoner().load(data=path.read_text())


@pytest.mark.parametrize("is_zipped", [False, True])
def test_folders_and_archives(is_zipped, tmp_path):
    files = {
        "schema.ttl": PREFIXES + ":Bird rdfs:subClassOf :Animal .",
        "more/data.rdf.gz": gzip.compress(text_in("rdf").encode()),
        "more/no extension": text_in("nt"),
        "README.md": "# Birds",
        "catalog-v001.xml": "<?xml version='1.0'?><catalog/>",
        "ask.rq": "PREFIX : <a:> ASK {}",
        ".git/x.ttl": "broken",
        "__MACOSX/._schema.ttl": "broken",
    }
    for name, content in files.items():
        saved(tmp_path / "in", name, content)
    path = saved(tmp_path, "in.zip", zipped(files)) if is_zipped else tmp_path / "in"
    with pytest.warns(Notice, match="ignored 3 files without RDF: README.md, "):
        assert closure(path) == CLEAN
    with pytest.raises(InputError, match="no RDF files"):
        closure(saved(tmp_path, "other/notes.txt", "none").parent)


def test_only_part_files_share_their_blank_nodes(tmp_path):
    for name in "part-00000.nt", "part-00001", "a.nt", "b.nt":
        saved(tmp_path, name, f"_:b <a:in> '{name}' .".replace("'", '"'))
    assert len({subject for subject, _, _ in closure(tmp_path)}) == 3


def test_what_is_not_rdf_is_named(tmp_path):
    with tarfile.open(tmp_path / "a.tgz", "w:gz") as archive:
        archive.add(write(tmp_path / "a.ttl", TURTLE), "a.ttl")
    cases = {
        (tmp_path / "a.tgz").read_bytes(): "tar archive",
        b"\n<!doctype html>\n<title>404</title>": "web page",
        b'<html lang="en"><body>Not found': "web page",
        b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n": "Git LFS",
        b"$HDT\x01": "HDT",
    }
    for content, thing in cases.items():
        with pytest.raises(InputError, match=thing):
            closure(saved(tmp_path, "a.ttl", content))


BROKEN = ['<a:a> <a:p> "open .', "<a:a> <a:p> <a:b>", "<a:a> <a:p> <a b> .", "oops", "<a:a> ."]


@pytest.mark.parametrize("extension", ["nt", "nq"])
def test_broken_lines(extension, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 100)
    lines = [f"<a:s> <a:p> <a:{n}> ." for n in range(20)]
    for number, line in zip((3, 6, 9, 12, 15), BROKEN, strict=True):
        lines.insert(number - 1, line)
    path = saved(tmp_path, f"a.{extension}", "\r\n".join(lines))
    stopped = rhodf("materialise", path)
    assert (stopped.exit_code, stopped.stdout) == (2, "")
    assert f"{path}, line 3" in stopped.stderr
    assert "--skip-invalid" in stopped.stderr
    result = rhodf("materialise", path, "--skip-invalid")
    assert len(result.stdout.splitlines()) == 20
    told = "skipped 5 invalid lines, the first 3", "line 3,", "line 6,", "line 9,"
    assert all(part in result.stderr for part in told)


def test_broken_statements_of_turtle():
    kb = Reasoner()
    with pytest.warns(Notice, match="skipped 2 invalid statements"):
        kb.load(
            data=f"{PREFIXES}:a :p 1 .\n:b x:p 2 .\n:c :p 3 .\n:d :p <a b> .\n:e :p 5 .",
            skip_invalid=True,
        )
    assert spelt(kb.store) == triples(":a :p 1 . :c :p 3 . :e :p 5 .")


def test_near_misses_and_imports(tmp_path):
    text = """<a:one> a owl:Ontology ; owl:imports <a:two>, <a:three>, <b.ttl> .
    :A rdfs:subclassOf :B ; <https://www.w3.org/2000/01/rdf-schema#subClassOf> :C .
    :p rdfs:subPropretyOf :q ."""
    files = write(tmp_path / "a.ttl", text), write(tmp_path / "b.ttl", "<a:two#> a owl:Ontology .")
    told = rhodf("materialise", *files).stderr
    assert told.count("did you mean rdfs:subClassOf?") == 2
    assert "did you mean rdfs:subPropertyOf?" in told
    assert "not among the inputs: <a:three>\n" in told


def test_a_json_ld_context_from_a_file(tmp_path):
    document = {"@context": ["http://c/", {"q": "http://e/q"}], "@id": "http://e/a", "p": 1, "q": 2}
    path = saved(tmp_path, "a.jsonld", json.dumps(document))
    assert "--context http://c/ FILE" in rhodf("materialise", path).stderr
    copy = saved(tmp_path, "c.json", '{"@context": {"p": "http://e/p"}}')
    assert closure(path, contexts={"http://c": copy}) == triples(":a :p 1 ; :q 2 .")
    assert rhodf("check", path, "--context", "http://c/", copy).exit_code == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_query_file(encoding, tmp_path):
    text = "# Who?\rASK { :zoë a :Animal }".encode(encoding)
    data = write(tmp_path / "in.ttl", TURTLE)
    assert rhodf("query", data, "-f", saved(tmp_path, "q.rq", text)).stdout == "true\n"
    assert rhodf("query", data, "-f", "-", stdin=gzip.compress(text)).stdout == "true\n"


def test_the_plugin_reads_the_same_way(tmp_path):
    graph = rdflib.Graph(store="RhoDF")
    graph.store.reasoner.load(saved(tmp_path, "a", lzma.compress(text_in("rdf").encode("utf-16"))))
    assert len(graph) == len(CLEAN)


BIRDS_IN_OWL = functional(usually(":Bird", ":Flier"), strictly(":Robin", ":Bird"))


@needs_owl
@pytest.mark.parametrize("name", ["a.ofn", "a.owx", "a.omn"])
def test_the_syntaxes_of_owl(name, tmp_path):
    kb = dl_bridge.OwlReasoner()
    kb.load(data=BIRDS_IN_OWL)
    kb.save(tmp_path / name)
    content = (tmp_path / name).read_text().replace("\n", "\r\n").encode("utf-16")
    path = saved(tmp_path, "in/saved.owl", bz2.compress(content))
    for kb in Reasoner(), dl_bridge.OwlReasoner():
        kb.load(path.parent)
        assert kb.entails(":Robin", "rdfs:subClassOf", ":Flier")
        assert not kb.entails(":Robin", "rdfs:subClassOf", ":Flier", strict=True)


def test_the_syntaxes_of_owl_without_the_extra(tmp_path):
    code = "import sys; sys.modules['jpype'] = None; from rhodf.cli.program import main; main()"
    command = [sys.executable, "-c", code, "rank", saved(tmp_path, "a.owl", BIRDS_IN_OWL)]
    told = subprocess.run(command, capture_output=True, text=True).stderr
    assert "a.owl: this is OWL functional syntax" in told
    assert "`owl` extra" in told


@needs_corpus
def test_all_public_rdf_loads():
    names = {".ttl", ".nt", ".nq", ".owl", ".rdf"}
    files = [path for path in CORPUS.rglob("*.*") if names & {*path.suffixes}]
    failures = {}
    for path in files:
        try:
            materialise(path, io.BytesIO(), entailment="none")
        except (ParseError, InputError) as error:
            failures[path.name] = str(error)
    assert {"galen.owl.gz", "mad_cows.owl"} < {path.name for path in files}
    assert failures.keys() == {"AML-cmt-ekaw.rdf"}  # not RDF/XML; `dl align` reads it
