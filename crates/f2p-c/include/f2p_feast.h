// The routines of FEAST and MKL that libf2p_c has. See docs/c.md.
//
// A program that includes feast.h or mkl.h needs neither this header nor any change. Each routine is
// also exported with an underscore after its name, and in capitals. A complex entry is two reals.

#ifndef F2P_FEAST_H
#define F2P_FEAST_H

#ifdef __cplusplus
extern "C" {
#endif

// Sets the 64 entries of fpm to their defaults.
void feastinit(int *fpm);

#define F2P_FEAST_TAIL(entry, real)                                                            \
  int *fpm, real *epsout, int *loop, real *emin, real *emax, int *m0, real *e, entry *x, int *m, \
      real *res, int *info

#define F2P_FEAST_ROUTINES(csrev, csrgv, ev, gv, entry, real)                                  \
  void csrev(const char *uplo, const int *n, const entry *a, const int *ia, const int *ja,     \
             F2P_FEAST_TAIL(entry, real));                                                     \
  void csrgv(const char *uplo, const int *n, const entry *a, const int *ia, const int *ja,     \
             const entry *b, const int *ib, const int *jb, F2P_FEAST_TAIL(entry, real));       \
  void ev(const char *uplo, const int *n, const entry *a, const int *lda,                      \
          F2P_FEAST_TAIL(entry, real));                                                        \
  void gv(const char *uplo, const int *n, const entry *a, const int *lda, const entry *b,      \
          const int *ldb, F2P_FEAST_TAIL(entry, real));

F2P_FEAST_ROUTINES(sfeast_scsrev, sfeast_scsrgv, sfeast_syev, sfeast_sygv, float, float)
F2P_FEAST_ROUTINES(dfeast_scsrev, dfeast_scsrgv, dfeast_syev, dfeast_sygv, double, double)
F2P_FEAST_ROUTINES(cfeast_hcsrev, cfeast_hcsrgv, cfeast_heev, cfeast_hegv, void, float)
F2P_FEAST_ROUTINES(zfeast_hcsrev, zfeast_hcsrgv, zfeast_heev, zfeast_hegv, void, double)

#undef F2P_FEAST_ROUTINES
#undef F2P_FEAST_TAIL

#ifdef __cplusplus
}
#endif

#endif
