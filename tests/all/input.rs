//! Studies and port tables as people really save and type them.

use crate::support::Folder;

const CLEAN: &str = "# Größe
study \"Café\" { drops = 1, frequency = 28 GHz }
plane feed { ports = at([(-0.25 lambda, 0), (2 * 1500 um, 0)]) }
plane sheet { ports = csv(\"p.csv\") }
budget { snr = -10 dB }
";
const TABLE: &str = "x,y\n-0.5,0.25\n1.5,0\n";

fn solved(study: impl AsRef<[u8]>, table: impl AsRef<[u8]>) -> serde_json::Value {
    let folder = Folder::new();
    folder.write("s.sfm", study);
    folder.write("p.csv", table);
    folder.json(&["--designs", "--no-cache"])
}

/// The same text with a BOM, as UTF-16 both ways, as Windows-1252, with CRLF, and with no last newline.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        text.replace('\n', "\r\n").into(),
        text.trim_end().into(),
    ]
}

#[test]
fn any_encoding_gives_the_clean_result() {
    let clean = solved(CLEAN, TABLE);
    for study in savings(CLEAN) {
        assert_eq!(solved(study, TABLE), clean);
    }
    for table in savings(TABLE) {
        assert_eq!(solved(CLEAN, table)["rows"], clean["rows"]);
    }
}

#[test]
fn pasted_characters_and_loose_units_give_the_clean_result() {
    let clean = solved(CLEAN, TABLE);
    let changes = [
        ("-", "−"),
        ("-", "–"),
        ("*", "×"),
        (" ", "\u{a0}"),
        (" ", "\t"),
        (" um", "µm"),
        (" um", " μm"),
        (" lambda", "𝜆"),
        (" dB", "db"),
        ("GHz", "ghz"),
        ("\"Café\"", "“Café”"),
        ("\"p.csv\"", "“p.csv”"),
    ];
    for (from, to) in changes {
        let pasted = solved(CLEAN.replace(from, to), TABLE);
        assert!(pasted["rows"] == clean["rows"] && pasted["title"] == "Café", "{to}");
    }
}

#[test]
fn a_spreadsheets_table_gives_the_clean_result() {
    let clean = solved(CLEAN, TABLE);
    for table in [
        "Ports of the sheet\n\nX;Y\n−0,5;0,25\n;\n1,5;0\n",
        "name\ty\tx\nfirst\t0.25\t-0.5\nsecond\t0\t1.5\n",
        "-0.5 0.25\n1.5 0",
    ] {
        assert_eq!(solved(CLEAN, table)["rows"], clean["rows"], "{table}");
    }
    let metric = solved(CLEAN, "x (mm),y (mm)\n10.7068735,0\n");
    assert!((metric["rows"][0]["design"]["ports"][2][0].as_f64().unwrap() - 1.0).abs() < 1e-12);
}
