//! The languages of code blocks.

pub const PLAIN: u8 = 1;
/// The language of a fence that is a diagram.
pub const MERMAID: &str = "mermaid";

/// In the order of the service's numbers, from 1. The name that we write comes first, then others that we read.
const NAMES: &str = ",abap,ada,apache apacheconf,apex,asm assembly nasm,bash,csharp c# cs,cpp c++ cc cxx hpp,c h,\
    cobol,css,coffeescript coffee,d,dart,delphi pascal,django jinja,dockerfile docker,erlang erl,fortran,foxpro,\
    go golang,groovy gradle,html htm vue,htmlbars handlebars hbs,http,haskell hs,json jsonc json5,java,\
    javascript js jsx mjs,julia jl,kotlin kt,latex tex,lisp elisp,logo,lua,matlab,makefile make,markdown md,nginx,\
    objective-c objc objectivec,openedgeabl abl,php,perl pl,postscript,powershell ps1 pwsh,prolog,protobuf proto,\
    python py python3,r,rpg,ruby rb,rust rs,sas,scss sass,sql mysql postgresql,scala,scheme,scratch,\
    shell sh zsh console shell-session,swift,thrift,typescript ts tsx,vbscript vbs,vb visualbasic vbnet,xml svg,\
    yaml yml,cmake,diff patch,gherkin cucumber,graphql gql,glsl,properties ini,solidity sol,toml";

/// The language that a fence's info string names, such as `rust,no_run`. An unknown one is plain text.
pub fn number(info: &str) -> u8 {
    let name = first_word(info);
    let known =
        NAMES.split(',').position(|names| names.split(' ').any(|known| known.eq_ignore_ascii_case(name)));
    known.map_or(PLAIN, |index| index as u8 + 1)
}

pub fn first_word(info: &str) -> &str {
    info.trim_start_matches([' ', '{', '.']).split([' ', '\t', ',', ':', '{', '}']).next().unwrap_or_default()
}

/// Empty for plain text, and for a language that is newer than this list.
pub fn name(number: u8) -> &'static str {
    let names = NAMES.split(',').nth(usize::from(number.saturating_sub(1)));
    names.and_then(|names| names.split(' ').next()).unwrap_or_default()
}
