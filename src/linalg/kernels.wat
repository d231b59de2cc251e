;; The inner loops of cholesky.ts and ldl-kernels.ts, two columns at a time. Each has a plain twin
;; in those files. Arguments of exports count entries, and all else counts bytes.
;; For the dense kernel, memory starts with a row-major matrix of order $size.
;; `npm run kernels` turns this file into kernels-wasm.ts.
(module
  (import "host" "memory" (memory 0))

  ;; From entries $column and $column + 1 of the four rows from $top, subtracts the inner products of those rows with
  ;; rows $column and $column + 1, over the columns before $column, which is even.
  (func (export "subtractProducts") (param $size i32) (param $top i32) (param $column i32)
    (local $stride i32) (local $k i32) (local $end i32) (local $left i32) (local $right i32)
    (local $row0 i32) (local $row1 i32) (local $row2 i32) (local $row3 i32)
    (local $entries v128) (local $p v128) (local $q v128)
    (local $p0 v128) (local $p1 v128) (local $p2 v128) (local $p3 v128)
    (local $q0 v128) (local $q1 v128) (local $q2 v128) (local $q3 v128)
    (local.set $stride (i32.shl (local.get $size) (i32.const 3)))
    (local.set $row0 (i32.mul (local.get $top) (local.get $stride)))
    (local.set $row1 (i32.add (local.get $row0) (local.get $stride)))
    (local.set $row2 (i32.add (local.get $row1) (local.get $stride)))
    (local.set $row3 (i32.add (local.get $row2) (local.get $stride)))
    (local.set $left (i32.mul (local.get $column) (local.get $stride)))
    (local.set $right (i32.add (local.get $left) (local.get $stride)))
    (local.set $end (i32.shl (local.get $column) (i32.const 3)))
    (if (i32.eqz (local.get $end)) (then (return)))
    (loop $columns
      (local.set $p (v128.load (i32.add (local.get $left) (local.get $k))))
      (local.set $q (v128.load (i32.add (local.get $right) (local.get $k))))
      (local.set $entries (v128.load (i32.add (local.get $row0) (local.get $k))))
      (local.set $p0 (f64x2.add (local.get $p0) (f64x2.mul (local.get $entries) (local.get $p))))
      (local.set $q0 (f64x2.add (local.get $q0) (f64x2.mul (local.get $entries) (local.get $q))))
      (local.set $entries (v128.load (i32.add (local.get $row1) (local.get $k))))
      (local.set $p1 (f64x2.add (local.get $p1) (f64x2.mul (local.get $entries) (local.get $p))))
      (local.set $q1 (f64x2.add (local.get $q1) (f64x2.mul (local.get $entries) (local.get $q))))
      (local.set $entries (v128.load (i32.add (local.get $row2) (local.get $k))))
      (local.set $p2 (f64x2.add (local.get $p2) (f64x2.mul (local.get $entries) (local.get $p))))
      (local.set $q2 (f64x2.add (local.get $q2) (f64x2.mul (local.get $entries) (local.get $q))))
      (local.set $entries (v128.load (i32.add (local.get $row3) (local.get $k))))
      (local.set $p3 (f64x2.add (local.get $p3) (f64x2.mul (local.get $entries) (local.get $p))))
      (local.set $q3 (f64x2.add (local.get $q3) (f64x2.mul (local.get $entries) (local.get $q))))
      (br_if $columns (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 16))) (local.get $end))))
    (call $subtractSums (i32.add (local.get $row0) (local.get $end)) (local.get $p0) (local.get $q0))
    (call $subtractSums (i32.add (local.get $row1) (local.get $end)) (local.get $p1) (local.get $q1))
    (call $subtractSums (i32.add (local.get $row2) (local.get $end)) (local.get $p2) (local.get $q2))
    (call $subtractSums (i32.add (local.get $row3) (local.get $end)) (local.get $p3) (local.get $q3)))

  ;; Subtracts the sum of the lanes of $p from the entry at $at, and that of $q from the next entry.
  (func $subtractSums (param $at i32) (param $p v128) (param $q v128)
    (v128.store (local.get $at)
      (f64x2.sub (v128.load (local.get $at))
        (f64x2.add
          (i8x16.shuffle 0 1 2 3 4 5 6 7 16 17 18 19 20 21 22 23 (local.get $p) (local.get $q))
          (i8x16.shuffle 8 9 10 11 12 13 14 15 24 25 26 27 28 29 30 31 (local.get $p) (local.get $q))))))

  ;; For the sparse factorization, memory holds 32 x 32 multipliers, then 4 x 32 products from byte 8192, then the
  ;; entries of L from byte 9216. $rows and $rowBase are the places of those lists, in 32-bit words.
  ;; Row p < $height of the source, which starts at entry $at, times column q < $count of the multipliers, is taken
  ;; from the entry rowBase[rows[p]] + rows[q], for q <= p.
  (func (export "subtractPanel")
    (param $at i32) (param $width i32) (param $count i32) (param $height i32) (param $rows i32) (param $rowBase i32)
    (local $p i32) (local $q i32) (local $end i32) (local $stride i32) (local $target i32) (local $base i32)
    (local $product i32)
    (local.set $at (i32.shl (local.get $at) (i32.const 3)))
    (local.set $stride (i32.shl (local.get $width) (i32.const 3)))
    (local.set $rows (i32.shl (local.get $rows) (i32.const 2)))
    (loop $sourceRows
      (local.set $product (i32.shl (i32.and (local.get $p) (i32.const 3)) (i32.const 8)))
      (local.set $end (i32.add (local.get $p) (i32.const 1)))
      (local.set $end (select (local.get $end) (local.get $count) (i32.lt_u (local.get $p) (local.get $count))))
      (if (i32.eqz (local.get $product)) (then
        (local.set $q (i32.const 0))
        (loop $tiles
          (call $multiplyTile (local.get $at) (local.get $stride) (i32.shl (local.get $q) (i32.const 3)))
          (br_if $tiles (i32.lt_u (local.tee $q (i32.add (local.get $q) (i32.const 4))) (local.get $end))))
        (local.set $at (i32.add (local.get $at) (i32.shl (local.get $stride) (i32.const 2))))))
      (local.set $base (i32.load (i32.add (local.get $rows) (i32.shl (local.get $p) (i32.const 2)))))
      (local.set $base (i32.load (i32.shl (i32.add (local.get $rowBase) (local.get $base)) (i32.const 2))))
      (local.set $q (local.get $rows))
      (local.set $end (i32.add (local.get $rows) (i32.shl (local.get $end) (i32.const 2))))
      (loop $columns
        (local.set $target (i32.shl (i32.add (local.get $base) (i32.load (local.get $q))) (i32.const 3)))
        (f64.store offset=9216 (local.get $target)
          (f64.sub (f64.load offset=9216 (local.get $target)) (f64.load offset=8192 (local.get $product))))
        (local.set $product (i32.add (local.get $product) (i32.const 8)))
        (br_if $columns (i32.lt_u (local.tee $q (i32.add (local.get $q) (i32.const 4))) (local.get $end))))
      (br_if $sourceRows (i32.lt_u (local.tee $p (i32.add (local.get $p) (i32.const 1))) (local.get $height)))))

  ;; Writes the products of four rows of the source with four columns of the multipliers.
  ;; Rows and columns past the end give products that nothing reads.
  (func $multiplyTile (param $source i32) (param $stride i32) (param $column i32)
    (local $k i32) (local $end i32) (local $twice i32) (local $thrice i32)
    (local $x v128) (local $left v128) (local $right v128)
    (local $left0 v128) (local $left1 v128) (local $left2 v128) (local $left3 v128)
    (local $right0 v128) (local $right1 v128) (local $right2 v128) (local $right3 v128)
    (local.set $twice (i32.shl (local.get $stride) (i32.const 1)))
    (local.set $thrice (i32.add (local.get $twice) (local.get $stride)))
    (local.set $end (i32.add (local.get $source) (local.get $stride)))
    (local.set $k (local.get $column))
    (loop $depth
      (local.set $left (v128.load (local.get $k)))
      (local.set $right (v128.load offset=16 (local.get $k)))
      (local.set $x (v128.load64_splat offset=9216 (local.get $source)))
      (local.set $left0 (f64x2.add (local.get $left0) (f64x2.mul (local.get $x) (local.get $left))))
      (local.set $right0 (f64x2.add (local.get $right0) (f64x2.mul (local.get $x) (local.get $right))))
      (local.set $x (v128.load64_splat offset=9216 (i32.add (local.get $source) (local.get $stride))))
      (local.set $left1 (f64x2.add (local.get $left1) (f64x2.mul (local.get $x) (local.get $left))))
      (local.set $right1 (f64x2.add (local.get $right1) (f64x2.mul (local.get $x) (local.get $right))))
      (local.set $x (v128.load64_splat offset=9216 (i32.add (local.get $source) (local.get $twice))))
      (local.set $left2 (f64x2.add (local.get $left2) (f64x2.mul (local.get $x) (local.get $left))))
      (local.set $right2 (f64x2.add (local.get $right2) (f64x2.mul (local.get $x) (local.get $right))))
      (local.set $x (v128.load64_splat offset=9216 (i32.add (local.get $source) (local.get $thrice))))
      (local.set $left3 (f64x2.add (local.get $left3) (f64x2.mul (local.get $x) (local.get $left))))
      (local.set $right3 (f64x2.add (local.get $right3) (f64x2.mul (local.get $x) (local.get $right))))
      (local.set $k (i32.add (local.get $k) (i32.const 256)))
      (br_if $depth (i32.lt_u (local.tee $source (i32.add (local.get $source) (i32.const 8))) (local.get $end))))
    (v128.store offset=8192 (local.get $column) (local.get $left0))
    (v128.store offset=8208 (local.get $column) (local.get $right0))
    (v128.store offset=8448 (local.get $column) (local.get $left1))
    (v128.store offset=8464 (local.get $column) (local.get $right1))
    (v128.store offset=8704 (local.get $column) (local.get $left2))
    (v128.store offset=8720 (local.get $column) (local.get $right2))
    (v128.store offset=8960 (local.get $column) (local.get $left3))
    (v128.store offset=8976 (local.get $column) (local.get $right3))))
