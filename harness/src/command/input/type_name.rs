//! Parses a type's name as a person types it: in C#, or as `Type.ToString()` spells it. Names are left unresolved.

use crate::model::{Type, keyword_type, limits};

pub fn parse(text: &str) -> Result<Type, String> {
    let text = text.trim();
    if text.contains(['`', '\\']) || text.starts_with('[') {
        return text.parse().map_err(|error: crate::model::TypeSyntaxError| error.to_string());
    }
    let mut parser = Parser { rest: text, parts: 0 };
    let parsed = parser
        .ty()
        .and_then(|ty| parser.rest.chars().next().map_or(Ok(ty), |stray| Err(format!("unexpected '{stray}'"))));
    parsed.map_err(|problem| format!("'{}' is not a type: {problem}", text.chars().take(200).collect::<String>()))
}

struct Parser<'a> {
    rest: &'a str,
    parts: usize,
}

impl Parser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token) { Ok(()) } else { Err(format!("expected '{token}'")) }
    }

    fn word(&mut self) -> &str {
        self.eat("@");
        let start = bracketed_length(self.rest);
        let is_end = |letter: char| letter.is_whitespace() || "<>()[],?*.+".contains(letter);
        let end = self.rest[start..].find(is_end).map_or(self.rest.len(), |length| start + length);
        let (word, rest) = self.rest.split_at(end);
        self.rest = rest;
        word
    }

    fn count_part(&mut self) -> Result<(), String> {
        self.parts += 1;
        if self.parts > limits::TYPE_PARTS {
            Err(format!("it has more than {} parts, which is the limit", limits::TYPE_PARTS))
        } else {
            Ok(())
        }
    }

    fn ty(&mut self) -> Result<Type, String> {
        self.count_part()?;
        let mut ty = if self.eat("(") { tuple(self.list(")")?) } else { self.name()? };
        let mut ranks: Vec<u8> = Vec::new();
        loop {
            self.count_part()?;
            if self.eat("[") {
                ranks.push(1 + (0..31).take_while(|_| self.eat(",")).count() as u8);
                self.expect("]")?;
                continue;
            }
            // C# lists the outermost array's rank first.
            ty = ranks.drain(..).rev().fold(ty, |element, rank| Type::Array(element.into(), rank));
            ty = if self.eat("?") {
                Type::Named("System.Nullable`1".into(), vec![ty])
            } else if self.eat("*") {
                Type::Pointer(ty.into())
            } else {
                self.parts -= 1;
                return Ok(ty);
            };
        }
    }

    fn name(&mut self) -> Result<Type, String> {
        self.eat("global::");
        let (mut name, mut arguments) = (String::new(), Vec::new());
        loop {
            match self.word() {
                "" => return Err("expected a name".to_owned()),
                word => name += word,
            }
            if self.eat("<") {
                let own = self.arguments(&mut name)?;
                arguments.extend(own);
            }
            match [".", "+"].into_iter().find(|separator| self.eat(separator)) {
                Some(separator) => name += separator,
                None if name == "decimal" => return Ok(Type::named("System.Decimal")),
                None => return Ok(keyword_type(&name).unwrap_or(Type::Named(name.into(), arguments))),
            }
        }
    }

    /// Adds their number to the name. `Pair<,>` has none to give.
    fn arguments(&mut self, name: &mut String) -> Result<Vec<Type>, String> {
        let blank = self.rest.split_once('>').filter(|(inside, _)| inside.chars().all(|it| it == ',' || it == ' '));
        let (count, arguments) = match blank {
            Some((inside, rest)) => {
                self.rest = rest;
                (inside.matches(',').count() + 1, Vec::new())
            }
            None => self.list(">").map(|types| (types.len(), types))?,
        };
        *name += &format!("`{count}");
        Ok(arguments)
    }

    fn list(&mut self, close: &str) -> Result<Vec<Type>, String> {
        let mut types = Vec::new();
        loop {
            types.push(self.ty()?);
            if close == ")" {
                self.word(); // a tuple element's name
            }
            if !self.eat(",") {
                return self.expect(close).map(|()| types);
            }
        }
    }
}

/// The compiler's own names begin with something in angle brackets, as `<<Main>$>d__0` does.
fn bracketed_length(text: &str) -> usize {
    let mut depth = 0;
    let closes = |letter: char| {
        depth += i32::from(letter == '<') - i32::from(letter == '>');
        depth == 0
    };
    if text.starts_with('<') { text.find(closes).map_or(0, |last| last + 1) } else { 0 }
}

/// From the eighth on, a tuple's items go in a tuple of their own.
fn tuple(mut items: Vec<Type>) -> Type {
    if items.len() > 7 {
        let rest = tuple(items.split_off(7));
        items.push(rest);
    }
    Type::Named(format!("System.ValueTuple`{}", items.len()).into(), items)
}
