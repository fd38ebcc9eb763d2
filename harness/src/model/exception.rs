//! The kinds of a refusal and of a death. Both are read from the message, which is all that a recording keeps.

/// What a runtime throws for a type that it refuses to load.
pub(crate) const TYPE_LOAD: &str = "TypeLoadException";
/// What a call throws for its signature, before it converts anything.
pub(crate) const MARSHAL_DIRECTIVE: &str = "MarshalDirectiveException";
const OR: &str = " or ";

/// The exceptions that a refusal's message starts with, without their namespaces. A runtime's has one, or none.
/// A prediction has several where it cannot tell which will be thrown.
pub(crate) fn named_in(message: &str) -> Vec<&str> {
    let start = message.split_once(':').map_or(message, |(start, _)| start).trim();
    let is_name = |word: &str| {
        word.ends_with("Exception") && word.chars().all(|letter| letter.is_alphanumeric() || "._+".contains(letter))
    };
    let names = start.split(OR).map(|word| word.rsplit(['.', '+']).next().filter(|_| is_name(word)));
    names.collect::<Option<_>>().unwrap_or_default()
}

/// A message from which [`named_in`] reads these exceptions. A plain refusal to load needs to name none.
pub(crate) fn naming(exceptions: &[&str], reason: String) -> String {
    if exceptions == [TYPE_LOAD] && named_in(&reason).is_empty() {
        reason
    } else {
        format!("{}: {reason}", exceptions.join(OR))
    }
}

/// A message without the names and the numbers in it.
pub(crate) fn wording(message: &str) -> String {
    let outside_quotes: String = message.split('\'').step_by(2).collect();
    outside_quotes.replace(|letter: char| letter.is_ascii_digit(), "")
}

/// On Windows, one in the runtime's own code is reported as an internal error.
const ACCESS_VIOLATION: &[&str] =
    &["SIGSEGV", "exit status: 139", "AccessViolationException", "0xc0000005", "0xC0000005", "Internal CLR error"];

/// How a process died, in terms that hold on every platform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DeathKind {
    StackOverflow,
    DivisionByZero,
    AccessViolation,
    Abort,
    Other,
}

impl DeathKind {
    pub fn of(message: &str) -> Self {
        // A shell that has started the process gives 128 plus the signal as its own status.
        let signs: [(Self, &[&str]); 4] = [
            (Self::StackOverflow, &["Stack overflow", "StackOverflow"]),
            (Self::DivisionByZero, &["SIGFPE", "exit status: 136", "DivideByZeroException"]),
            (Self::AccessViolation, ACCESS_VIOLATION),
            // Only Mono's. CoreCLR ends with SIGABRT whatever the cause.
            (Self::Abort, &["[MONO]", "Got a SIGABRT"]),
        ];
        let found = signs.into_iter().find(|(_, signs)| signs.iter().any(|sign| message.contains(sign)));
        found.map_or(Self::Other, |(kind, _)| kind)
    }

    /// What can follow "crashes on it".
    pub fn words(self) -> &'static str {
        match self {
            Self::StackOverflow => "with a stack overflow",
            Self::DivisionByZero => "with a division by zero",
            Self::AccessViolation => "with an access violation",
            Self::Abort => "with an abort",
            Self::Other => "in another way",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_start_of_a_message_names_its_exception() {
        assert_eq!(named_in("OutOfMemoryException"), ["OutOfMemoryException"]);
        assert_eq!(named_in("System.TypeLoadException: Could not load type 'A'"), [TYPE_LOAD]);
        assert_eq!(named_in("AException or BException: Big: too large"), ["AException", "BException"]);
        for unnamed in ["", "Could not load type 'MyException'", "Point.X: see InvalidProgramException: no"] {
            assert!(named_in(unnamed).is_empty(), "{unnamed}");
        }
    }

    #[test]
    fn a_type_that_is_called_an_exception_is_not_taken_for_what_was_thrown() {
        assert_eq!(naming(&[TYPE_LOAD], "Point: too large".to_owned()), "Point: too large");
        assert_eq!(named_in(&naming(&[TYPE_LOAD], "Shop.OrderException: too large".to_owned())), [TYPE_LOAD]);
    }

    #[test]
    fn a_death_has_one_kind_on_every_platform() {
        let kinds = ["the process died (signal: 8 (SIGFPE))", "DivideByZeroException: Attempted to divide by zero."];
        assert_eq!(kinds.map(DeathKind::of), [DeathKind::DivisionByZero; 2]);
        assert_eq!(DeathKind::of("ilc failed (signal: 11 (SIGSEGV); Stack overflow.)"), DeathKind::StackOverflow);
        assert_eq!(DeathKind::of("the process died ([MONO] class.c:2243 <disabled>)"), DeathKind::Abort);
        for other in ["the process died (exit status: 1)", "the process wrote rubbish: [{"] {
            assert_eq!(DeathKind::of(other), DeathKind::Other);
        }
    }
}
