package plugins

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"runtime"
	"time"
)

// The handshake is that of hashicorp/go-plugin; docs/plugins.md describes it.
const (
	handshakeVersion = "1"
	protocolVersion  = "1"

	cookieVariable, cookie = "LCDC_PLUGIN", "extension"
	socketVariable         = "PLUGIN_UNIX_SOCKET_DIR"
	certificateVariable    = "PLUGIN_CLIENT_CERT"
)

// usesTLS is set where plugins listen on a TCP port, to which any local user could connect.
var usesTLS = runtime.GOOS == "windows"

// newIdentity returns a self-signed certificate for one run of one side.
func newIdentity() (tls.Certificate, error) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return tls.Certificate{}, err
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "localhost"}, DNSNames: []string{"localhost"},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(24 * time.Hour), // It serves only to connect.
		KeyUsage: x509.KeyUsageDigitalSignature | x509.KeyUsageCertSign, BasicConstraintsValid: true, IsCA: true,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth, x509.ExtKeyUsageServerAuth},
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, private.Public(), private)
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private}, err
}

// mutualTLS has one side accept only the other's certificate.
func mutualTLS(own tls.Certificate, peerDER []byte) (*tls.Config, error) {
	peer, err := x509.ParseCertificate(peerDER)
	if err != nil {
		return nil, err
	}
	trusted := x509.NewCertPool()
	trusted.AddCert(peer)
	return &tls.Config{
		Certificates: []tls.Certificate{own}, RootCAs: trusted, ServerName: "localhost",
		ClientCAs: trusted, ClientAuth: tls.RequireAndVerifyClientCert, MinVersion: tls.VersionTLS12,
	}, nil
}
