//! Parses a corpus's spelling of a type.

use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::limits;
use super::names::name_length;
use super::spelling::keyword_type;
use super::types::{Name, Primitive, Type};

const MOST_DIMENSIONS: usize = 32;

/// Text that does not spell a type.
#[derive(Debug, thiserror::Error)]
#[error("'{text:.200}{}' is not a type: {problem}", if text.chars().count() > 200 { "..." } else { "" })]
pub struct TypeSyntaxError {
    text: String,
    problem: String,
}

struct Parser<'a> {
    rest: &'a str,
    parts: usize,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token) { Ok(()) } else { Err(format!("expected '{token}'")) }
    }

    fn word(&mut self) -> &'a str {
        let (word, rest) = self.rest.split_at(name_length(self.rest));
        self.rest = rest;
        word
    }

    fn count_part(&mut self) -> Result<(), String> {
        self.parts += 1;
        if self.parts > limits::TYPE_PARTS {
            return Err(format!("it has more than {} parts, which is the limit", limits::TYPE_PARTS));
        }
        Ok(())
    }

    fn ty(&mut self) -> Result<Type, String> {
        self.count_part()?;
        let mut ty = self.element()?;
        loop {
            ty = if self.eat("*") {
                Type::Pointer(ty.into())
            } else if self.eat("&") {
                Type::ByRef(ty.into())
            } else if self.eat("[") {
                self.bracketed(ty)?
            } else {
                return Ok(ty);
            };
            self.count_part()?;
        }
    }

    /// An array's rank, or a fixed buffer's length.
    fn bracketed(&mut self, element: Type) -> Result<Type, String> {
        let (inside, rest) = self.rest.split_once(']').ok_or("expected ']'")?;
        self.rest = rest;
        if inside.len() < MOST_DIMENSIONS && inside.bytes().all(|byte| byte == b',') {
            return Ok(Type::Array(element.into(), inside.len() as u8 + 1));
        }
        match (element, inside.parse::<u32>()) {
            (Type::Primitive(element), Ok(length @ 1..))
                if !matches!(element, Primitive::NInt | Primitive::NUInt)
                    && i32::try_from(u64::from(length) * u64::from(element.size(0))).is_ok() =>
            {
                Ok(Type::FixedBuffer(element, length))
            }
            _ => Err(format!("'[{inside}]' is neither an array's rank nor the length of a fixed buffer under 2 GiB")),
        }
    }

    fn element(&mut self) -> Result<Type, String> {
        self.rest = self.rest.trim_start();
        if self.eat("delegate*[") {
            return Ok(Type::FunctionPointer(self.list()?));
        }
        let start = self.rest;
        if self.eat("[") {
            self.word();
            self.expect("]")?;
        }
        if self.word().is_empty() {
            return Err("expected a name".to_owned());
        }
        let name = &start[..start.len() - self.rest.len()];
        if let Some(index) = name.strip_prefix('!') {
            return index.parse().map(Type::Parameter).map_err(|_| "expected a number after '!'".to_owned());
        }
        if let Some(builtin) = keyword_type(name) {
            return Ok(builtin);
        }
        let generic = !self.rest.starts_with("[]") && !self.rest.starts_with("[,") && self.eat("[");
        Ok(Type::Named(name.into(), if generic { self.list()? } else { Vec::new() }))
    }

    fn list(&mut self) -> Result<Vec<Type>, String> {
        let mut types = vec![self.ty()?];
        while self.eat(",") {
            types.push(self.ty()?);
        }
        self.expect("]")?;
        Ok(types)
    }
}

impl FromStr for Type {
    type Err = TypeSyntaxError;

    fn from_str(text: &str) -> Result<Self, TypeSyntaxError> {
        let mut parser = Parser { rest: text, parts: 0 };
        let parsed = parser.ty().and_then(|ty| match parser.rest.chars().next() {
            None => Ok(ty),
            Some(stray) => Err(format!("unexpected '{stray}'")),
        });
        parsed.map_err(|problem| TypeSyntaxError { text: text.chars().take(200).collect(), problem })
    }
}

impl Serialize for Type {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self, self.builtin_names()) {
            (_, Some((keyword, _))) => serializer.serialize_str(keyword),
            (Self::Named(name, arguments), _) if arguments.is_empty() => serializer.serialize_str(name),
            _ => serializer.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for Type {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Name::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
