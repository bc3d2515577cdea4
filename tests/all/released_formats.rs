//! Reads sfm's exports as trees, so that one comparison serves every format.

use serde_json::{Map, Value, json};
use std::io::{Cursor, Read};
use std::path::Path;

pub fn parse(file: &Path) -> Value {
    let bytes = std::fs::read(file).unwrap();
    match file.extension().unwrap().to_str().unwrap() {
        "npz" => npz(&bytes),
        "mat" => mat(&bytes),
        "csv" => table(&bytes),
        "yaml" => serde_yaml::from_slice(&bytes).unwrap(),
        _ => touchstone(std::str::from_utf8(&bytes).unwrap()),
    }
}

/// A NaN becomes `null`.
fn doubles(bytes: &[u8]) -> Value {
    bytes.chunks(8).map(|number| f64::from_le_bytes(number.try_into().unwrap())).collect()
}

fn cell(text: &str) -> Value {
    text.parse::<f64>().map_or_else(|_| text.into(), Value::from)
}

/// By name, the header with the type and the shape, and then the data.
fn npz(bytes: &[u8]) -> Value {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let array = |index| {
        let (mut member, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
        member.read_to_end(&mut bytes).unwrap();
        let length = u16::from_le_bytes([bytes[8], bytes[9]]);
        let (header, data) = bytes[10..].split_at(length.into());
        let header = std::str::from_utf8(header).unwrap().trim();
        let data = if header.contains("<U") { json!(data) } else { doubles(data) };
        (String::from_utf8_lossy(member.name_raw()).into_owned(), json!([header, data]))
    };
    let count = zip::ZipArchive::new(Cursor::new(bytes)).unwrap().len();
    Value::Object((0..count).map(array).collect())
}

/// The data elements of a MAT-file of version 5, each with its type.
fn elements(mut bytes: &[u8]) -> Vec<(usize, &[u8])> {
    let mut found = Vec::new();
    while !bytes.is_empty() {
        let [kind, length] =
            [0, 4].map(|at| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize);
        found.push((kind, &bytes[8..8 + length]));
        bytes = &bytes[8 + length.next_multiple_of(8)..];
    }
    found
}

/// By name, the class, the shape and the data.
fn mat(bytes: &[u8]) -> Value {
    const DOUBLE: usize = 9;
    let array = |(_, body)| {
        let parts = elements(body);
        let part = |&(kind, data): &(usize, &[u8])| match kind {
            DOUBLE => doubles(data),
            _ => json!(data),
        };
        (String::from_utf8_lossy(parts[2].1).into_owned(), parts.iter().map(part).collect())
    };
    Value::Object(elements(&bytes[128..]).into_iter().map(array).collect())
}

/// Each row's cells by the names of their columns.
fn table(bytes: &[u8]) -> Value {
    let mut reader = csv::Reader::from_reader(bytes);
    let names = reader.headers().unwrap().clone();
    let row = |row: csv::StringRecord| {
        Map::from_iter(names.iter().map(str::to_owned).zip(row.iter().map(cell)))
    };
    reader.records().map(Result::unwrap).map(row).collect()
}

/// The words and numbers outside the comments.
fn touchstone(text: &str) -> Value {
    text.lines()
        .flat_map(|line| line.split('!').next().unwrap().split_whitespace())
        .map(cell)
        .collect()
}
