// @peculiar/x509 needs the reflection polyfill first. Both are slow to load, so import this file lazily.
import "reflect-metadata";

export * from "@peculiar/x509";
