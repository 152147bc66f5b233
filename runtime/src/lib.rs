//! Evaluates mixbound maps.
#![no_std]
