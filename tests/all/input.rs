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

#[test]
fn east_asian_code_pages_give_the_clean_result() {
    use encoding_rs::{BIG5, EUC_KR, GB18030, GBK, SHIFT_JIS};
    let titles = [
        (GBK, "堆叠超表面"),
        (GBK, "模式与位置"),
        (GB18030, "堆叠超表面 𠮷"),
        (BIG5, "堆疊超穎表面的功率"),
        (SHIFT_JIS, "積層メタサーフェスの表"),
        (EUC_KR, "적층 메타표면"),
        (EUC_KR, "똠방각하의 안테나 설계"),
    ];
    for (encoding, title) in titles.into_iter().flat_map(|both| [both, (both.0, "ASCII")]) {
        let study = CLEAN.replace("Größe", "size").replace("Café", title).replace(" lambda", "λ");
        let saved = |text: &str| {
            let (bytes, _, is_lossy) = encoding.encode(text);
            assert!(!is_lossy);
            bytes.into_owned()
        };
        for table in ["x (μm),y (μm)\n-5000,2500\n".into(), format!("{title}\nx/λ,y/λ\n1,0\n")]
        {
            assert_eq!(solved(saved(&study), saved(&table)), solved(&study, &table), "{title}");
        }
    }
}

#[test]
fn cyrillic_names_do_not_spoil_a_tables_unit() {
    let table = "name,x (µm),y (µm)\nПорт,-2700,0\n";
    let saved = encoding_rs::WINDOWS_1251.encode(table).0;
    assert_eq!(solved(CLEAN, saved)["rows"], solved(CLEAN, table)["rows"]);
}

/// The title that sfm reads from these bytes, and its standard error.
fn title(bytes: &[u8]) -> (String, String) {
    let folder = Folder::new();
    folder.write("s.sfm", [b"study \"", bytes, b"\" {}\ncurve c { x in [1], v = x }"].concat());
    let ran = folder.sfm(&["run", "s.sfm", "--json"]).exits(0);
    let results: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
    (results["title"].as_str().unwrap().into(), ran.err)
}

#[test]
fn western_text_is_not_taken_for_another_code_page() {
    let texts = "5 µm|20 °C|N×M|±5°|Réseau|l’antenne|“Café”|“near”|‘a’|Größe|Äußere|Simulação|SIMULAÇÃO|\
        ¿Él?|«état»|créée|a–b|2\u{a0}×\u{a0}3|µm²|10°–20°|“5°”|Ångström|nº 3|½×½|Þýtt af|»Feld«|”a”|°C|µm|ÉTÉS|sähkökenttää";
    for text in texts.split('|') {
        assert_eq!(title(&encoding_rs::WINDOWS_1252.encode(text).0), (text.into(), String::new()));
    }
}

#[test]
fn a_title_is_read_right_or_with_a_warning() {
    use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1251};
    let words = [
        (GBK, "天线 系统 模式 图1 RIS阵列 git目录 速率 实验"),
        (BIG5, "天線 測試 速率 功率 圖1 強"),
        (SHIFT_JIS, "電波 設計 測定 図1 値"),
        (EUC_KR, "결과 안테나 실험 표1"),
        (WINDOWS_1251, "Антенна Тест"),
    ];
    for (encoding, words) in words {
        for word in words.split(' ') {
            let (read, said) = title(&encoding.encode(word).0);
            assert!(read == word || said.contains("encoding is not certain"), "{word}: {read}");
            assert_eq!(title(word.as_bytes()), (word.into(), String::new()));
        }
    }
    // The doubt is also told when the study fails.
    let folder = Folder::new();
    folder.write("s.sfm", b"# \xea\xe5\xf1\xe1\xdf\xe1 \nlet a = 1\nplane feed { z = \xeb/2 + 1 }");
    folder.sfm(&["check", "s.sfm"]).exits(2).says("encoding is not certain").says("UTF-8");
}

#[test]
fn a_long_rule_of_dashes_in_windows_1252_is_read() {
    let (folder, rule) = (Folder::new(), [0x97; 60]);
    folder.write(
        "s.sfm",
        [&b"# Caf\xe9\n# "[..], &rule, b"\xa4", &rule, b"\nstudy { drops = 1 }\n"].concat(),
    );
    folder.sfm(&["check", "s.sfm"]).exits(0);
}
