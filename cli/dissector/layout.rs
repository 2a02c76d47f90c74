//! How a type lies on the wire in bincode's form, as a Lua table for `reader.lua`.

use std::fmt;

use heck::ToSnakeCase;
use serde::de::DeserializeOwned;
use serde_reflection::{ContainerFormat, Format, Named, Registry, Tracer, TracerConfig, VariantFormat};

/// Rust's tuples name nothing.
const TUPLES: [(&str, [&str; 2]); 7] = [
    ("lrcn.help.next", ["node", "label"]),
    ("ira.beacon.routes", ["destination", "label"]),
    ("zrp.hello", ["node", "distance"]),
    ("zrp.query.relays", ["relay", "serves"]),
    ("zrp.routed", ["route", "news"]),
    ("zrp.routed.news.failure", ["from", "to"]),
    ("mend.offer.to", ["neighbour", "estimate"]),
];

pub struct Layout {
    /// The field's name in a display filter, after `routemend.`.
    key: String,
    /// One of `READERS` in `reader.lua`.
    kind: &'static str,
    /// An enum's are its variants, in order.
    parts: Vec<Layout>,
    /// The name of one more byte, which may follow.
    last_byte: Option<&'static str>,
}

impl Layout {
    pub fn of<T: DeserializeOwned, Inner: DeserializeOwned>(key: &str) -> Self {
        let mut tracer = Tracer::new(TracerConfig::default());
        tracer.trace_simple_type::<Inner>().expect("a message is plain data");
        let (format, _) = tracer.trace_simple_type::<T>().expect("a message is plain data");
        Types(tracer.registry().expect("every inner enum is named")).layout(key, &format)
    }

    pub fn with_variant<T: DeserializeOwned>(mut self, index: u8, name: &str) -> Self {
        assert_eq!(self.parts.len(), usize::from(index), "variants are numbered in order");
        self.parts.push(Self::of::<T, ()>(&format!("{}.{name}", self.key)));
        self
    }

    pub fn with_last_byte(self, name: &'static str) -> Self {
        Self { last_byte: Some(name), ..self }
    }

    fn new(key: &str, kind: &'static str, parts: Vec<Self>) -> Self {
        Self { key: key.to_owned(), kind, parts, last_byte: None }
    }
}

struct Types(Registry);

impl Types {
    fn layout(&self, key: &str, format: &Format) -> Layout {
        let plain = |kind| Layout::new(key, kind, Vec::new());
        match format {
            Format::Bool => plain("flag"),
            Format::U8 => plain("byte"),
            Format::I8 => plain("signed_byte"),
            Format::U16 | Format::U32 | Format::U64 => plain("varint"),
            Format::F32 => plain("float"),
            Format::TupleArray { content, size: 4 } if **content == Format::U8 => plain("address"),
            Format::TupleArray { content, size } => self.tuple(key, &vec![(**content).clone(); *size]),
            Format::Tuple(parts) => self.tuple(key, parts),
            Format::Option(inner) => Layout::new(key, "option", vec![self.layout(key, inner)]),
            Format::Seq(item) => Layout::new(key, "list", vec![self.layout(key, item)]),
            Format::TypeName(name) => self.container(key, &self.0[name]),
            _ => unimplemented!("{key}: the plug-in has no reader for {format:?}"),
        }
    }

    fn container(&self, key: &str, container: &ContainerFormat) -> Layout {
        match container {
            ContainerFormat::UnitStruct => self.record(key, &[]),
            ContainerFormat::NewTypeStruct(inner) => self.layout(key, inner),
            ContainerFormat::TupleStruct(parts) => self.tuple(key, parts),
            ContainerFormat::Struct(fields) => self.record(key, fields),
            ContainerFormat::Enum(variants) => Layout::new(
                key,
                "enum",
                variants.values().map(|variant| self.variant(key, variant)).collect(),
            ),
        }
    }

    fn variant(&self, key: &str, variant: &Named<VariantFormat>) -> Layout {
        let key = &format!("{key}.{}", variant.name.to_snake_case());
        match &variant.value {
            VariantFormat::NewType(inner) => self.layout(key, inner),
            VariantFormat::Tuple(parts) => self.tuple(key, parts),
            VariantFormat::Struct(fields) => self.record(key, fields),
            VariantFormat::Unit | VariantFormat::Variable(_) => self.record(key, &[]),
        }
    }

    fn record(&self, key: &str, fields: &[Named<Format>]) -> Layout {
        let field = |field: &Named<Format>| self.layout(&format!("{key}.{}", field.name), &field.value);
        Layout::new(key, "record", fields.iter().map(field).collect())
    }

    fn tuple(&self, key: &str, parts: &[Format]) -> Layout {
        let names = TUPLES.iter().find(|(known, names)| *known == key && names.len() == parts.len());
        let (_, names) = names.unwrap_or_else(|| panic!("TUPLES does not name the parts of {key}"));
        let named = |(name, part): (&&str, &Format)| Named { name: (*name).to_owned(), value: part.clone() };
        self.record(key, &names.iter().zip(parts).map(named).collect::<Vec<_>>())
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{{ key = \"{}\", kind = \"{}\"", self.key, self.kind)?;
        self.last_byte.map_or(Ok(()), |name| write!(f, ", last_byte = \"{name}\""))?;
        self.parts.iter().try_for_each(|part| write!(f, ",\n        {part}"))?;
        f.write_str(" }")
    }
}
