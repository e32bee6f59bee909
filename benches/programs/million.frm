* The work of million.rhai in FORM. Usage: tform -w2 -q -D WORK=product million.frm
#: SmallSize 200M
#: TermsInSmall 2M
#: LargeSize 400M
#: ScratchSize 400M
#-
Off statistics;
#if "`WORK'" == "power"
  Symbols a,b,c,d,e,f,x,y,z;
  Local F = x^21;
  id x = a + b + c + d + e + f + y + z;
#elseif "`WORK'" == "product"
  Symbols a,b,c,d,e,f,a0,...,a9,b0,...,b9,c0,...,c9,d0,...,d9,e0,...,e9,f0,...,f9;
  Local F = a*b*c*d*e*f;
* A first, small step gives the workers terms to share.
  #do x={a,b,c,d,e,f}
    id `x' = `x'0 + ... + `x'9;
    #if "`x'" == "c"
      .sort
    #endif
  #enddo
#else
  Indices i,j,i1,...,i5;
  CFunctions a,b,c,d,e,f,a0,...,a9,b0,...,b9,c0,...,c9,d0,...,d9,e0,...,e9,f0,...,f9;
* The dummies keep their names, so this does less work than pertgr.
  Local F = a(i,i1)*b(i1,i2)*c(i2,i3)*d(i3,i4)*e(i4,i5)*f(i5,j);
  #do x={a,b,c,d,e,f}
    id `x'(i?,j?) = <`x'0(i,j)> + ... + <`x'9(i,j)>;
    #if "`x'" == "c"
      .sort
    #endif
  #enddo
#endif
.sort
#$n = termsin_(F);
#write "result `$n' terms"
.end
