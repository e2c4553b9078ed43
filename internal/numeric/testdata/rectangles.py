"""Writes rectangles.tsv: rho, x0, x1, y0, y1 and the probability, by 40-digit quadrature."""
from mpmath import mp, mpf, quad, ncdf, npdf, sqrt, inf, linspace
import random
mp.dps=40
random.seed(1)
def rect(x0,x1,y0,y1,r):
    r=mpf(r); s=sqrt(1-r*r)
    def f(x):
        lo,hi=(y0-r*x)/s,(y1-r*x)/s
        return npdf(x)*(ncdf(-lo)-ncdf(-hi) if lo>0 else ncdf(hi)-ncdf(lo))
    a,b=max(x0,-14),min(x1,14)
    pts=set(linspace(a,b,15))
    for c in [a,b]+[y/r for y in (y0,y1) if r and abs(y)<inf]:
        for k in (0,.001,.01,.1,1,3,9):
            for sg in (-1,1):
                if a<c+sg*k*s<b: pts.add(c+sg*k*s)
    pts=sorted(pts); top=max(f(p) for p in pts)
    if top<1e-34: return 0
    return quad(lambda x:f(x)/top,pts,method='gauss-legendre',maxdegree=5)*top
for r in [-.9999,-.999,-.95,-.924,-.74,-.49,-.29,0,.1,.29,.49,.74,.924,.926,.99,.9999]:
    k=0
    while k<14:
        a=round(random.uniform(-10,3) if k%2 else random.uniform(-2.5,2.5),2)
        b=round((a if r>0 else -a)+random.uniform(-14,4)*(1-r*r)**.5 if k%3 else random.uniform(-6,3),3)
        x0,y0=-inf,-inf
        if k>=10: x0=round(a-random.choice([1e-6,.01,1]),6)
        if k>=12: y0=round(b-random.choice([1e-5,.3,2]),6)
        v=rect(mpf(x0),mpf(a),mpf(y0),mpf(b),r)
        if v<1e-31: continue
        print(r,float(x0),a,float(y0),b,mp.nstr(v,17),sep='\t');k+=1
