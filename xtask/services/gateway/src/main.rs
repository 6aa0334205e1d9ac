//! A Myco gateway.

fn main() {}
