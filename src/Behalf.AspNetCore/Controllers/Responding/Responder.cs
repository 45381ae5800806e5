using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Resources;
using Behalf.AspNetCore.Framework;
using Behalf.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ViewEngines;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Controllers.Responding;

/// <summary>Turns one action's model into its response.</summary>
internal sealed class Responder(ControllerBase controller, object? model, ResponseSettings settings)
{
    private const int MaxFlashLength = 500;

    private readonly HttpContext _http = controller.HttpContext;
    private readonly WriteOutcome? _write = controller.Request.IsWrite() ? WriteOutcome.Of(controller) : null;

    // IsValid is also false for values that were recorded and never validated.
    private readonly bool _failed = controller.ModelState.ErrorCount > 0;

    private int Refusal => _write?.Refusal ?? StatusCodes.Status400BadRequest;

    public IActionResult Respond()
    {
        Negotiation.Vary(_http.Response);

        // A write that found no row must not look like a success. Only a resource controller says that it wrote a row
        // and keeps it back.
        if (model is null && !_failed && _http.Features.Get<WriteOutcome>() is null)
        {
            return controller.NotFound();
        }

        ResponseFormats offered =
            (settings.Formats ?? ResponseFormats.All) & ~(controller is Controller ? 0 : ResponseFormats.Html);
        ResponseFormats format = Negotiation.Choose(_http.Request, offered);
        if (format == ResponseFormats.Html)
        {
            if (Html((Controller)controller) is { } page)
            {
                return page;
            }

            offered &= ~ResponseFormats.Html;
            format = Negotiation.Choose(_http.Request, offered);
        }

        return _failed
            ? Problems.Invalid(
                _http,
                Refusal,
                controller.ModelState,
                _write is null ? null : _write.Input ?? model?.GetType() ?? typeof(object))
            : format == ResponseFormats.None && _write is null ? Problems.NotAcceptable(_http, offered)
            : Data(format);
    }

    private DataResult Data(ResponseFormats format)
    {
        int status = settings.Status ?? _write?.Kind switch
        {
            null => StatusCodes.Status200OK,
            WriteKind.Created => StatusCodes.Status201Created,
            _ => StatusCodes.Status204NoContent,
        };
        if (_write is not null && status is StatusCodes.Status201Created or StatusCodes.Status202Accepted)
        {
            _http.Response.Headers.Location = Locations.After(controller, settings, model, _write);
        }

        // A write is saved by now, so a client that accepts no offered format gets the status alone. A 406 would make
        // it write again.
        return new(
            format == ResponseFormats.None ? null : model, status, format == ResponseFormats.Xml, settings.Shape);
    }

    /// <summary>
    /// The page or the redirect, or null where the controller has no such view and did not promise one.
    /// </summary>
    private IActionResult? Html(Controller pages)
    {
        ICompositeViewEngine? views = _http.RequestServices.GetService<ICompositeViewEngine>();
        if (_write is not null && !_failed)
        {
            if (views is not null && settings.Flash?.Invoke(model) is { } message)
            {
                // It travels in a cookie, and a server refuses every request whose cookies are too large.
                pages.TempData[BehalfResponseExtensions.FlashKey] = PlainText.Line(message, MaxFlashLength);
            }

            return new SeeOtherResult(
                Locations.After(controller, settings, model, _write) ?? $"{_http.Request.PathBase}/");
        }

        string view = settings.View ?? _write?.Form ?? controller.ControllerContext.ActionDescriptor.ActionName;
        bool fragment = Negotiation.WantsFragment(_http.Request);
        if (views is null)
        {
            return null;
        }

        bool Exists(string name) => views.FindView(controller.ControllerContext, name, isMainPage: !fragment).Success;
        if (!Exists(view))
        {
            if (SuitsDefaultView(view) && Exists(DefaultViews.For(view)))
            {
                view = DefaultViews.For(view);
            }
            else if (settings.View is null && settings.Formats != ResponseFormats.Html)
            {
                return null;
            }
        }

        int? status = _failed ? Refusal : null;
        pages.ViewData.Model = model;
        return fragment
            ? new PartialViewResult
            {
                ViewName = view,
                ViewData = pages.ViewData,
                TempData = pages.TempData,
                StatusCode = status,
            }
            : new ViewResult
            {
                ViewName = view,
                ViewData = pages.ViewData,
                TempData = pages.TempData,
                StatusCode = status,
            };
    }

    // An override of Respond may answer with a view model, of which a default view knows nothing.
    private bool SuitsDefaultView(string view) =>
        ActionRun.Of(_http)?.Plan.Find<ResourceOutline>()?.ModelOf(view)?.IsInstanceOfType(model) == true;
}
