"""Gene files and sample tables as people have them, and the names of contigs."""

import gzip

import openpyxl
import pytest

from ultralca import InputError
from ultralca.formats.gene_files import read_genes
from ultralca.formats.sample_tables import sample_table
from ultralca.formats.sheets import readings
from ultralca.formats.source import open_source
from ultralca.variation.paths.contigs import Contigs, PlacedPath


def features(*rows):
    return "".join("{}\tx\t{}\t{}\t{}\t.\t-\t.\t{}\n".format(*row) for row in rows)


GFF3 = "##gff-version 3\n" + features(
    ("chr1", "exon", 11, 20, "Parent=t1,t2"),
    ("chr1", "region", 1, 999, "ID=chr1"),
    ("chr1", "gene", 11, 90, "ID=g; Name=A%3BB;"),
    ("chr1", "mRNA", 11, 90, "ID=t1;Parent=g"),
    ("chr1", "mRNA", 11, 90, "ID=t2;Parent=g"),
    ("chr1", "exon", 15, 30, "Parent=t2"),
    ("chr1", "CDS", 15, 18, "Parent=t2"),
    ("chr1", "exon", 71, 90, "Parent=t1"),
    ("chr2", "gene", 1, 9, "ID=h"),
)
GTF = features(
    ("chr1", "exon", 11, 20, 'gene_id "g"; transcript_id "t1"; gene_name "A%3BB";'),
    ("chr1", "exon", 71, 90, 'gene_id "g"; transcript_id "t1"; level 2;'),
    ("chr1", "exon", 15, 30, 'gene_id "g"; transcript_id "t2";'),
    ("chr2", "exon", 1, 2, 'gene_id "h"; transcript_id "t3";'),
    ("chr2", "exon", 5, 9, 'gene_id "h"; transcript_id "t3";'),
).replace("%3B", ";")
BED = "track name=x\nchr1\t10\t90\tA;B\t0\t-\t10\t90\t0\t2\t20,20,\t0,60,\nchr2\t0\t9\n"


def genes(path):
    return read_genes(open_source(path), lambda contig: contig == "chr1")


@pytest.mark.parametrize(
    "text", [GFF3 + "##FASTA\n>chr1\nACGT\n", GTF, BED], ids=["gff3", "gtf", "bed"]
)
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda t: gzip.compress(t.encode()),
        lambda t: t.replace("\n", "\r\n").encode("utf-16"),
    ],
    ids=["plain", "gzip", "windows"],
)
def test_every_format_gives_the_same_gene(file, text, save):
    (gene,), others = genes(file(save(text)))
    assert (gene.name, gene.start, gene.end, gene.strand) == ("A;B", 10, 90, "-")
    assert (gene.exons, others) == ([[10, 30], [70, 90]], {"chr2": 1})


def test_copies_that_share_an_id_stay_apart(file):
    rows = [("chr1", "exon", n, n + 9, f'gene_id "g"; transcript_id "t{n}";') for n in (1, 501)]
    assert [(g.start, g.end) for g in genes(file(features(*rows))).genes] == [(0, 10), (500, 510)]


def test_a_bacterial_gene_is_its_coding_part(file):
    (gene,) = genes(file(features(("chr1", "CDS", 1, 9, "ID=c;gene=dnaA")))).genes
    assert (gene.name, gene.exons) == ("dnaA", [[0, 9]])


@pytest.mark.parametrize(
    ("attributes", "name", "aliases"),
    [
        ("ID=T_1;Name=gyrase;product=gyrase;locus_tag=T_1;gene=gyrA", "gyrA", ["gyrase"]),
        ("ID=c1;Name=unknown;product=unknown;locus_tag=T_2", "T_2", ["unknown"]),
        ("ID=g;Name=AT1G01010;symbol=NAC1;old_locus_tag=a,b", "NAC1", ["AT1G01010", "a", "b"]),
    ],
)
def test_the_symbol_is_shown_and_every_name_kept(file, attributes, name, aliases):
    (gene,) = genes(file(features(("chr1", "CDS", 1, 9, attributes)))).genes
    assert (gene.name, gene.aliases) == (name, aliases)


RING = ("region", 1, 100, "ID=r;Is_circular=true")
LAYOUTS = {
    "TAIR": (
        [
            ("transposable_element_gene", 1, 30, "ID=a"),
            ("mRNA_TE_gene", 1, 30, "ID=a.1;Parent=a"),
            ("exon", 1, 9, "Parent=a.1"),
            ("CDS", 2, 8, "Parent=a.1,a.1-Protein;"),
            ("pseudogene", 41, 60, "ID=b"),
            ("pseudogenic_transcript", 41, 60, "ID=b.1;Parent=b"),
            ("pseudogenic_exon", 51, 60, "Parent=b.1"),
        ],
        [("a", [[0, 30]], [[0, 9]]), ("b", [[40, 60]], [[50, 60]])],
    ),
    "BRAKER": (
        [
            ("gene", 1, 30, "g1"),
            ("transcript", 1, 30, "g1.t1"),
            ("CDS", 4, 9, 'transcript_id "file_1_g1.t1"; gene_id "file_1_g1";'),
            ("stop_codon", 1, 3, 'transcript_id "file_1_g1.t1"; gene_id "file_1_g1";'),
        ],
        [("g1", [[0, 30]], [[0, 9]])],
    ),
    "namesakes, each with its own exon": (
        [
            *(("gene", start, start + 19, "ID=g") for start in (1, 51)),
            *(("mRNA", start, start + 19, "ID=t;Parent=g") for start in (1, 51)),
            *(("exon", start, start + 4, "Parent=t") for start in (1, 51)),
        ],
        [("g", [[0, 20]], [[0, 5]]), ("g", [[50, 70]], [[50, 55]])],
    ),
    "trans-spliced, in GTF": (
        [
            ("gene", 71, 80, 'gene_id "g"; transcript_id ""; part "1";'),
            ("gene", 11, 30, 'gene_id "g"; transcript_id ""; part "2";'),
            ("CDS", 71, 80, 'gene_id "g"; transcript_id "t";'),
            ("CDS", 11, 15, 'gene_id "g"; transcript_id "t";'),
        ],
        [("g", [[10, 30], [70, 80]], [[10, 15], [70, 80]])],
    ),
    "over the origin, counting on": (
        [RING, ("gene", 91, 120, "ID=g"), ("CDS", 95, 110, "Parent=g")],
        [("g", [[0, 20], [90, 100]], [[0, 10], [94, 100]])],
    ),
    "over the origin, ending before it starts": (
        [RING, ("gene", 91, 20, "ID=g")],
        [("g", [[0, 20], [90, 100]], [])],
    ),
    "over the origin, in two lines": (
        [RING, ("CDS", 91, 100, "ID=c"), ("CDS", 1, 20, "ID=c")],
        [("c", [[0, 20], [90, 100]], [[0, 20], [90, 100]])],
    ),
    "tied by a tag alone": (
        [("CDS", 4, 9, "ID=c;locus_tag=T"), ("gene", 1, 9, "ID=g;locus_tag=T")],
        [("g", [[0, 9]], [[3, 9]])],
    ),
    "transcripts whose gene has no line": (
        [("mRNA", 1, 20, "ID=t1;Parent=g"), ("mRNA", 11, 30, "ID=t2;Parent=g")],
        [("g", [[0, 30]], [])],
    ),
    "a tRNA in an intron": (
        [("gene", 1, 90, "Name=g"), ("tRNA", 41, 50, "Name=t")],
        [("g", [[0, 90]], []), ("t", [[40, 50]], [])],
    ),
    "a circle of parents": (
        [("mRNA", 1, 9, "ID=a;Parent=b"), ("mRNA", 1, 9, "ID=b;Parent=a")],
        [("a", [[0, 9]], [])],
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout(file, layout):
    rows, expected = LAYOUTS[layout]
    found = genes(file(features(*(("chr1", *row) for row in rows)))).genes
    assert [(gene.id, gene.ranges, gene.exons) for gene in found] == expected


def test_a_bed_feature_of_no_length_is_left_out(file, caplog):
    assert [gene.id for gene in genes(file("chr1\t5\t5\tX\nchr1\t5\t9\tY\n")).genes] == ["Y"]
    assert "no length, and are left out: X" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no features"),
        ("chr1,1,9\n", "line 1: .* is neither BED"),
        ("chr1\t1\t9\nchr1\t1e3\t9\n", "line 2: the position '1e3'"),
        ("chr1\t9\t1\n", "line 1: 9 to 1 holds no base"),
        (BED.replace("0,60", "0,80"), "line 2: its blocks"),
        (GFF3 + "chr1\tx\tgene\t1", "line 11: it has 4 column"),
        (features(("chr1", "gene", 0, 9, "ID=g")), "counting from 1"),
    ],
)
def test_a_bad_gene_file(file, text, message):
    with pytest.raises(InputError, match=message):
        genes(file(text))


def places(path):
    table = sample_table(readings(path), ["A", "007"])
    return {sample: row.get("place") for sample, row in table.rows.items()}


PLACES = {"Z": "x", "A": "Tromsø, N", "007": None}


@pytest.mark.parametrize(
    "content",
    [
        "id\tplace\nZ\tx\nA\tTromsø, N\n007\n",
        'Cohort 1\n\nplace,who\nx,Z\n,\n"Tromsø, N",A\n,007\n'.encode("utf-8-sig"),
        "Made:;today\r\nSample;place;\r\nZ;x;\r\nA;Tromsø, N;\r\n007;;\r\n".encode("cp1252"),
        "father\tsample\tplace\nA\tZ\tx\n007\tA\tTromsø, N\n\t007\t\n".encode("utf-16"),
        'id  place\nZ   x\nA   "Tromsø, N"\n007\n',
    ],
)
def test_a_table_as_people_save_it(file, content):
    assert places(file(content)) == PLACES


@pytest.mark.parametrize(
    ("content", "column"),
    [
        ("HG9\tYRI\nNA1\tCHS\nNA2\tKHV\n", "population"),
        ("# made today\nNA1 CHS\nNA2 KHV\n", "population"),
        ("Line,Region\nsample0,YRI\nNA1,CHS\nNA2,KHV\n", "Region"),
        ("Who,Where\nsample0,YRI\nNA1,CHS\nNA2,KHV\n", "Where"),
        ('"pop"\n"NA1" "CHS"\n"NA2" "KHV"\n', "pop"),
        ('"pop"\t"age"\n"NA1"\t"CHS"\t3\n"NA2"\t"KHV"\t4\n', "pop"),
        ('"sample" "pop"\n"1" "NA1" "CHS"\n"2" "NA2" "KHV"\n', "pop"),
        ('"sample" "pop" "n"\n"NA1" "NA1" "CHS" "a \\"b\\""\n"NA2" "NA2" "KHV" NA\n', "pop"),
        ('id\tnote\tpop\nNA1\t"Big" farm\tCHS\nNA2\t\tKHV\n', "pop"),
        ('id\tnote\tpop\nNA1\t"as above\tCHS\nNA2\ta pot of 5"\tKHV\n', "pop"),
    ],
)
def test_the_header_is_told_from_the_data(file, content, column):
    table = sample_table(readings(file(content)), ["NA1", "NA2"])
    assert [table.rows[sample][column] for sample in ("NA1", "NA2")] == ["CHS", "KHV"]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("samples")
    for row in (["Cohort 1"], [], ["id", "place"], ["Z", 12.0], ["A", "north"], ["007"]):
        sheet.append(row)
    sheet.merge_cells("B5:B6")
    book.save(tmp_path / "table.xlsx")
    assert places(tmp_path / "table.xlsx") == {"Z": "12", "A": "north", "007": "north"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,place\nZ,x\n", "names none .* 'Z', and the graph has A, 007"),
        ("A,x,1\n007,y,2\n", "line 1: no row above it"),
        ("Z,x,3\nA,x,1\n", "line 2: no row above it"),
        ("008,z,3\nA,x,1\n", "line 2: no row above it"),
        ("id,place\nA,x\nA,y\n", "line 3: 'A' is given again"),
        ("id,place\nA,La Paz, north\n", "line 2: it has more cells"),
        ('id,place\nA,x\n007,"y\nZ,z\n', "line 3: a quotation mark"),
        ("id,place\nA,ø\n".encode() + b"007,\xf8\n", "line 3: its encoding"),
        (b"PK\x03\x04 and no more", "no xlsx workbook"),
    ],
)
def test_a_bad_table(file, content, message):
    with pytest.raises(InputError, match=message):
        places(file(content))


@pytest.mark.parametrize(
    ("name", "on", "found"),
    [
        ("chr6", None, ["chm13#chr6"]),
        ("6", "GRCh38", ["grch38#chr6"]),
        ("GRCh38#0#chr6", None, ["grch38#chr6"]),
        ("GRCh38#0#chr6", "chm13", []),
        ("hg19#0#chr6", None, []),
        ("GRCh38#0#MT", None, ["chrM"]),
        ("chr6", "S", ["S#1#chr6", "S#2#chr6"]),
        ("S#2#6", None, ["S#2#chr6"]),
    ],
)
def test_the_names_of_contigs(name, on, found):
    paths = [
        ("chm13", "chm13", "chr6", "chm13#chr6", 0, 9, "reference"),
        ("chrM", "chrM", "chrM", "chrM", 0, 9, "reference"),
        ("grch38", "grch38", "chr6", "grch38#chr6", 0, 9, "sample"),
        *(("S", f"S#{n}", "chr6", f"S#{n}#chr6", 0, 9, "sample") for n in (1, 2)),
    ]
    contigs = Contigs((PlacedPath(number, *path) for number, path in enumerate(paths)), [])
    assert [contig.name for contig in contigs.named(name, on)] == found
