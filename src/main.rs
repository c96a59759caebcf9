mod docs;

fn main() {}
