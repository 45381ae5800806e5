using System.Globalization;
using Microsoft.AspNetCore.Mvc.DataAnnotations;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Localization;
using Microsoft.Extensions.Options;

namespace Behalf.AspNetCore.Framework;

/// <summary>
/// Behalf's texts in the app's language. The English text is the key, and it is looked up where MVC looks up the
/// messages of a type's validation attributes.
/// </summary>
internal sealed class AppWords(IServiceProvider services, Type owner)
{
    public IStringLocalizer? Localizer =>
        field ??= services.GetService<IStringLocalizerFactory>() is { } factory
            ? services.GetRequiredService<IOptions<MvcDataAnnotationsLocalizationOptions>>().Value
                .DataAnnotationLocalizerProvider?.Invoke(owner, factory)
            : null;

    public string this[string english, params object?[] values] =>
        string.Format(CultureInfo.CurrentCulture, TranslationOf(english) ?? english, values);

    public string? TranslationOf(string english) =>
        Localizer?[english] is { ResourceNotFound: false } found && found.Value != english ? found.Value : null;
}
