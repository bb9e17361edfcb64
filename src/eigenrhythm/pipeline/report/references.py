"""The works that the methods text can cite, in alphabetical order."""

_REFERENCES = {
    "Ablin et al., 2018": "Ablin, P., Cardoso, J.-F., and Gramfort, A. (2018). Faster independent "
    "component analysis by preconditioning with Hessian approximations. IEEE Transactions on "
    "Signal Processing, 66(15), 4040-4049.",
    "Ambrogioni et al., 2017": "Ambrogioni, L., van Gerven, M. A. J., and Maris, E. (2017). "
    "Dynamic decomposition of spatiotemporal neural signals. PLoS Computational Biology, 13(5), "
    "e1005540. doi:10.1371/journal.pcbi.1005540",
    "Baccalá and Sameshima, 2001": "Baccalá, L. A., and Sameshima, K. (2001). Partial directed "
    "coherence: a new concept in neural structure determination. Biological Cybernetics, 84(6), "
    "463-474. doi:10.1007/PL00007990",
    "Bell and McCaffrey, 2002": "Bell, R. M., and McCaffrey, D. F. (2002). Bias reduction in "
    "standard errors for linear regression with multi-stage samples. Survey Methodology, 28(2), "
    "169-181.",
    "Benjamini and Hochberg, 1995": "Benjamini, Y., and Hochberg, Y. (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal "
    "Statistical Society B, 57(1), 289-300. doi:10.1111/j.2517-6161.1995.tb02031.x",
    "Colclough et al., 2015": "Colclough, G. L., Brookes, M. J., Smith, S. M., and Woolrich, M. W. "
    "(2015). A symmetric multivariate leakage correction for MEG connectomes. NeuroImage, 117, "
    "439-448. doi:10.1016/j.neuroimage.2015.03.071",
    "Das et al., 2024": "Das, P., He, M., and Purdon, P. L. (2024). A dynamic generative model can "
    "extract interpretable oscillatory components from multichannel neurophysiological recordings. "
    "eLife. doi:10.7554/eLife.97107",
    "Donoghue et al., 2020": "Donoghue, T., Haller, M., Peterson, E. J., et al. (2020). "
    "Parameterizing neural power spectra into periodic and aperiodic components. Nature "
    "Neuroscience, 23, 1655-1665. doi:10.1038/s41593-020-00744-x",
    "Finn et al., 2015": "Finn, E. S., Shen, X., Scheinost, D., et al. (2015). Functional "
    "connectome fingerprinting: identifying individuals using patterns of brain connectivity. "
    "Nature Neuroscience, 18, 1664-1671. doi:10.1038/nn.4135",
    "Fischl, 2012": "Fischl, B. (2012). FreeSurfer. NeuroImage, 62(2), 774-781. "
    "doi:10.1016/j.neuroimage.2012.01.021",
    "Gramfort et al., 2014": "Gramfort, A., Luessi, M., Larson, E., Engemann, D. A., Strohmeier, "
    "D., Brodbeck, C., Parkkonen, L., and Hämäläinen, M. S. (2014). MNE software for processing "
    "MEG and EEG data. NeuroImage, 86, 446-460. doi:10.1016/j.neuroimage.2013.10.027",
    "Hindriks et al., 2017": "Hindriks, R., Micheli, C., Mantini, D., and Deco, G. (2017). Human "
    "resting-state electrophysiological networks in the alpha frequency band: Evidence from "
    "magnetoencephalographic source imaging. bioRxiv preprint. doi:10.1101/142091",
    "Holm, 1979": "Holm, S. (1979). A simple sequentially rejective multiple test procedure. "
    "Scandinavian Journal of Statistics, 6, 65-70.",
    "Lee et al., 1999": "Lee, T. W., Girolami, M., and Sejnowski, T. J. (1999). Independent "
    "component analysis using an extended infomax algorithm for mixed subgaussian and "
    "supergaussian sources. Neural Computation, 11, 417-441. doi:10.1162/089976699300016719",
    "Maris and Oostenveld, 2007": "Maris, E., and Oostenveld, R. (2007). Nonparametric statistical "
    "testing of EEG- and MEG-data. Journal of Neuroscience Methods, 164(1), 177-190. "
    "doi:10.1016/j.jneumeth.2007.03.024",
    "Mölder et al., 2021": "Mölder, F., Jablonski, K. P., Letcher, B., et al. (2021). Sustainable "
    "data analysis with Snakemake. F1000Research, 10, 33. doi:10.12688/f1000research.29032.2",
    "Neumaier and Schneider, 2001": "Neumaier, A., and Schneider, T. (2001). Estimation of "
    "parameters and eigenmodes of multivariate autoregressive models. ACM Transactions on "
    "Mathematical Software, 27(1), 27-57. doi:10.1145/382043.382304",
    "Nichols and Holmes, 2002": "Nichols, T. E., and Holmes, A. P. (2002). Nonparametric "
    "permutation tests for functional neuroimaging: a primer with examples. Human Brain Mapping, "
    "15(1), 1-25. doi:10.1002/hbm.1058",
    "Petrov, 2012": "Petrov, Y. (2012). Harmony: EEG/MEG linear inverse source reconstruction in "
    "the anatomical basis of spherical harmonics. PLoS One, 7(10), e44439. "
    "doi:10.1371/journal.pone.0044439",
    "Pustejovsky and Tipton, 2018": "Pustejovsky, J. E., and Tipton, E. (2018). Small-sample "
    "methods for cluster-robust variance estimation and hypothesis testing in fixed effects "
    "models. Journal of Business and Economic Statistics, 36(4), 672-683. "
    "doi:10.1080/07350015.2016.1247004",
    "Pion-Tonachini et al., 2019": "Pion-Tonachini, L., Kreutz-Delgado, K., and Makeig, S. (2019). "
    "ICLabel: an automated electroencephalographic independent component classifier, dataset, and "
    "website. NeuroImage, 198, 181-197. doi:10.1016/j.neuroimage.2019.05.026",
    "Quinn et al., 2021": "Quinn, A. J., Green, G. G. R., and Hymers, M. (2021). Delineating "
    "between-subject heterogeneity in alpha networks with Spatio-Spectral Eigenmodes. NeuroImage, "
    "240, 118330. doi:10.1016/j.neuroimage.2021.118330",
    "Rolls et al., 2015": "Rolls, E. T., Joliot, M., and Tzourio-Mazoyer, N. (2015). "
    "Implementation of a new parcellation of the orbitofrontal cortex in the automated anatomical "
    "labeling atlas. NeuroImage, 122, 1-5. doi:10.1016/j.neuroimage.2015.07.075",
    "Shrout and Fleiss, 1979": "Shrout, P. E., and Fleiss, J. L. (1979). Intraclass correlations: "
    "uses in assessing rater reliability. Psychological Bulletin, 86, 420-428. "
    "doi:10.1037/0033-2909.86.2.420",
    "Taulu and Kajola, 2005": "Taulu, S., and Kajola, M. (2005). Presentation of electromagnetic "
    "multichannel data: The signal space separation method. Journal of Applied Physics, 97, "
    "124905. doi:10.1063/1.1935742",
    "Taulu and Simola, 2006": "Taulu, S., and Simola, J. (2006). Spatiotemporal signal space "
    "separation method for rejecting nearby interference in MEG measurements. Physics in Medicine "
    "and Biology, 51(7), 1759-1768. doi:10.1088/0031-9155/51/7/008",
    "Thomson, 1982": "Thomson, D. J. (1982). Spectrum estimation and harmonic analysis. "
    "Proceedings of the IEEE, 70, 1055-1096. doi:10.1109/PROC.1982.12433",
    "Tzourio-Mazoyer et al., 2002": "Tzourio-Mazoyer, N., Landeau, B., Papathanassiou, D., et al. "
    "(2002). Automated anatomical labeling of activations in SPM using a macroscopic anatomical "
    "parcellation of the MNI MRI single-subject brain. NeuroImage, 15(1), 273-289. "
    "doi:10.1006/nimg.2001.0978",
    "Van Veen et al., 1997": "Van Veen, B. D., van Drongelen, W., Yuchtman, M., and Suzuki, A. "
    "(1997). Localization of brain electrical activity via linearly constrained minimum variance "
    "spatial filtering. IEEE Transactions on Biomedical Engineering, 44(9), 867-880. "
    "doi:10.1109/10.623056",
    "Vehtari et al., 2017": "Vehtari, A., Gelman, A., and Gabry, J. (2017). Practical Bayesian "
    "model evaluation using leave-one-out cross-validation and WAIC. Statistics and Computing, 27, "
    "1413-1432. doi:10.1007/s11222-016-9696-4",
    "Vidaurre et al., 2018": "Vidaurre, D., Hunt, L. T., Quinn, A. J., et al. (2018). Spontaneous "
    "cortical activity transiently organises into frequency specific phase-coupling networks. "
    "Nature Communications, 9, 2987. doi:10.1038/s41467-018-05316-z",
    "Vidaurre et al., 2016": "Vidaurre, D., Quinn, A. J., Baker, A. P., Dupret, D., "
    "Tejero-Cantero, A., and Woolrich, M. W. (2016). Spectrally resolved fast transient brain "
    "states in electrophysiological data. NeuroImage, 126, 81-95. "
    "doi:10.1016/j.neuroimage.2015.11.047",
    "Welch, 1967": "Welch, P. D. (1967). The use of fast Fourier transform for the estimation of "
    "power spectra: a method based on time averaging over short, modified periodograms. IEEE "
    "Transactions on Audio and Electroacoustics, 15(2), 70-73. doi:10.1109/TAU.1967.1161901",
    "Winkler et al., 2014": "Winkler, A. M., Ridgway, G. R., Webster, M. A., Smith, S. M., and "
    "Nichols, T. E. (2014). Permutation inference for the general linear model. NeuroImage, 92, "
    "381-397. doi:10.1016/j.neuroimage.2014.01.060",
}


def cited_in(text: str) -> list[str]:
    return [reference for citation, reference in _REFERENCES.items() if citation in text]
